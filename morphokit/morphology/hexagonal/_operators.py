"""Resampling to the hexagonal grid, and operators on it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage as ndi

from ..._core.arrays import dtype_range, float_result
from ..._core.checks import (
    check_finite,
    check_image,
    check_integer,
    check_number,
    check_ordered,
    check_planar,
)
from ..._core.typing import Array
from ..._kernels.flat_passes import Pass, run_passes
from ..golay._thinning import ring_family, thin_by

_ROW = math.sqrt(3) / 2


def from_square(image: ArrayLike, *, order: int = 1) -> Array:
    """Resample an ordinary image on a hexagonal grid with the same pitch along the rows.

    Parameters
    ----------
    image : array_like
        A 2-D image. For `order` 1 its values are finite.
    order : {0, 1}, optional
        Take the nearest pixel, which suits masks and labels, or interpolate linearly.

    Returns
    -------
    hexagonal : ndarray
        With about 15% more rows. Of the image's dtype for `order` 0, and else floats.

    Examples
    --------
    >>> from_square([[0, 2, 4]] * 2)
    array([[0., 2., 4.],
           [1., 3., 4.]])
    """
    image, order = (
        check_planar(check_image(image)),
        check_integer(order, "order", minimum=0, maximum=1),
    )
    rows, columns = np.indices(
        (int((len(image) - 1) / _ROW) + 1 if len(image) else 0, image.shape[1])
    )
    y, x = rows * _ROW, np.minimum(columns + rows % 2 / 2, image.shape[1] - 1)
    if order == 0:
        return np.asarray(image[np.rint(y).astype(int), np.floor(x).astype(int)])
    values = check_finite(image, "image").astype(float_result(image.dtype))
    return (
        np.asarray(ndi.map_coordinates(values, [y, x], order=1, mode="nearest"))
        if y.size
        else y.astype(values.dtype)
    )


def to_square(image: ArrayLike, *, zoom: float = 1) -> Array:
    """Draw a hexagonal image on an ordinary grid, each pixel from the nearest centre.

    Parameters
    ----------
    image : array_like
        A hexagonal image.
    zoom : float, optional
        Square pixels per hexagon along a row, at most 64. From about 8, the hexagons show.

    Returns
    -------
    square : ndarray
        Of the dtype of `image`.

    Examples
    --------
    >>> to_square([[1, 2], [3, 4]], zoom=2)
    array([[1, 1, 2, 2],
           [1, 3, 2, 4],
           [3, 3, 3, 4]])
    """
    image, zoom = (
        check_planar(check_image(image)),
        check_number(zoom, "zoom", minimum=0.01, maximum=64),
    )
    if image.size == 0:
        return image.copy()
    shape = round((len(image) - 1) * _ROW * zoom) + 1, max(round(image.shape[1] * zoom), 1)
    y, x = np.indices(shape, sparse=True)[0] / zoom, np.arange(shape[1]) / zoom
    rows = np.minimum((y / _ROW).astype(int) + np.arange(2).reshape(2, 1, 1), len(image) - 1)
    columns = np.clip(np.ceil(x - rows % 2 / 2 - 0.5).astype(int), 0, image.shape[1] - 1)
    far = (y - rows * _ROW) ** 2 + (x - columns - rows % 2 / 2) ** 2
    return np.where(far[0] <= far[1], image[rows[0], columns[0]], image[rows[1], columns[1]])


def _shear(image: Array, fill: Any) -> tuple[Array, tuple[Array, Array]]:
    """Move the rows so that all have the same neighbours; also give where each pixel went."""
    rows, columns = np.ix_(*map(np.arange, image.shape))
    sheared = np.full((len(image), image.shape[1] + len(image) // 2), fill, image.dtype)
    at = rows, columns + len(image) // 2 - rows // 2
    sheared[at] = image
    return sheared, at


def _compose(image: ArrayLike, radius: int, dilations: Sequence[bool]) -> Array:
    image = check_planar(check_image(image))
    radius = min(check_integer(radius, "radius", minimum=0), sum(image.shape))
    rows, columns = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    hexagon = [Pass(np.abs(rows + columns) <= radius, (radius, radius), 1)]
    for dilate in dilations:
        nothing = np.nan if image.dtype.kind == "f" else dtype_range(image.dtype)[not dilate]
        sheared, at = _shear(image, nothing)
        image = run_passes(sheared, hexagon, dilate)[at]
    return image


def erosion(image: ArrayLike, radius: int = 1) -> Array:
    """Give the minimum over a hexagon. NaN is skipped, and so is the outside.

    Parameters
    ----------
    image : array_like
        A hexagonal image.
    radius : int, optional
        The steps from the hexagon's centre to its rim. The cost is that of a disk.

    Returns
    -------
    eroded : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> erosion([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    array([[1, 0, 0],
           [0, 0, 0],
           [1, 0, 0]])
    """
    return _compose(image, radius, [False])


def dilation(image: ArrayLike, radius: int = 1) -> Array:
    """Give the maximum over a hexagon.

    Parameters
    ----------
    image, radius
        As for `erosion`.

    Returns
    -------
    dilated : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> dilation([[0, 5, 0], [0, 0, 0]])
    array([[5, 5, 5],
           [5, 5, 0]])
    """
    return _compose(image, radius, [True])


def opening(image: ArrayLike, radius: int = 1) -> Array:
    """Remove the bright details in which a hexagon does not fit.

    Parameters
    ----------
    image, radius
        As for `erosion`.

    Returns
    -------
    opened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> int(opening([[0, 5, 0], [0, 0, 0]]).max())
    0
    """
    return _compose(image, radius, [False, True])


def closing(image: ArrayLike, radius: int = 1) -> Array:
    """Fill the dark details in which a hexagon does not fit.

    Parameters
    ----------
    image, radius
        As for `erosion`.

    Returns
    -------
    closed : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> int(closing([[5, 0, 5], [5, 5, 5]]).min())
    5
    """
    return _compose(image, radius, [True, False])


def _sequential(image: ArrayLike, patterns: str, max_num_iter: int | None, thicken: bool) -> Array:
    image = check_planar(check_ordered(image))
    rotations, (sheared, at) = ring_family(patterns, True), _shear(image, 0)
    if image.size == 0:
        return image.copy()
    live = _shear(np.ones(image.shape, bool), False)[0]
    return np.asarray(thin_by(sheared, rotations, max_num_iter, thicken, live)[at])


def thinning(image: ArrayLike, patterns: str = "L", *, max_num_iter: int | None = None) -> Array:
    """Thin by the six rotations of a pattern, as `morphokit.morphology.golay.thinning` does.

    Parameters
    ----------
    image : array_like
        A hexagonal image without NaN.
    patterns : str, optional
        A letter as for `morphokit.morphology.golay.family`, or six characters clockwise from the
        upper left neighbour. The default gives Beucher's lower skeleton of a function.
    max_num_iter : int, optional
        Stop after this many rounds of all the rotations.

    Returns
    -------
    thinned : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> import numpy as np
    >>> int(thinning(np.ones((6, 6), bool), "D").sum())
    1
    """
    return _sequential(image, patterns, max_num_iter, False)


def thickening(image: ArrayLike, patterns: str = "L", *, max_num_iter: int | None = None) -> Array:
    """Thicken by the six rotations of a pattern.

    Parameters
    ----------
    image, patterns, max_num_iter
        As for `thinning`.

    Returns
    -------
    thickened : ndarray
        Same shape and dtype as `image`.

    Examples
    --------
    >>> thickening([[0, 1, 1], [1, 0, 0]], "C")
    array([[0, 1, 1],
           [1, 1, 0]])
    """
    return _sequential(image, patterns, max_num_iter, True)
