"""The erosion and dilation that commute with maps that keep areas."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary, check_integer, check_number, check_planar
from ..._core.typing import Array
from .._size_filters import area_opening


def erosion(image: ArrayLike, area: float, *, n_angles: int = 64) -> Array:
    """Cut from a mask every piece of at most an area that a straight chord cuts off.

    Corners round off and straight edges stay, in the same way under any shear [1]_. The pieces on
    one side of all parallel chords form a max-tree, so each angle costs one area opening.

    Parameters
    ----------
    image : array_like
        A 2-D mask. Its edge pixels are taken to go on outside.
    area : float
        In pixels.
    n_angles : int, optional
        The directions of the chords in a full turn, at most 3600.

    Returns
    -------
    eroded : ndarray of bool
        Same shape as `image`.

    References
    ----------
    .. [1] J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical
           morphology applied to a generic shape recognition algorithm", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> int(erosion(np.pad(np.ones((9, 9)), 1), 1).sum())
    77
    """
    mask = check_planar(check_binary(image)) != 0
    size = int(min(check_number(area, "area", minimum=0), mask.size))
    count = check_integer(n_angles, "n_angles", minimum=1, maximum=3600)
    if mask.size == 0:
        return np.asarray(mask)
    margin = math.isqrt(4 * size) + 1
    padded, inside = np.pad(mask, margin, "edge"), (slice(margin, -margin),) * 2
    rows, columns = np.ogrid[: padded.shape[0], : padded.shape[1]]
    for angle in (np.arange(count) + 0.5) * 2 * math.pi / count:
        heights = np.where(padded, rows * math.sin(angle) + columns * math.cos(angle), -np.inf)
        mask &= (area_opening(heights, size + 1, connectivity=2) == heights)[inside]
    return np.asarray(mask)


def dilation(image: ArrayLike, area: float, *, n_angles: int = 64) -> Array:
    """Fill every bay of at most an area that a straight chord closes: the dual of `erosion`.

    Parameters
    ----------
    image, area, n_angles
        As for `erosion`.

    Returns
    -------
    dilated : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> dilation([[1, 1, 1], [1, 0, 1], [1, 1, 1]], 1).all()
    np.True_
    """
    return ~erosion(check_binary(image) == 0, area, n_angles=n_angles)
