"""Extrema of a least height, and the filters that remove the lesser ones."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import shifted
from .._core.checks import check_integer, check_number
from .._core.gaps import Gaps, split_ordered, with_room
from .._core.neighbors import check_connectivity, unit_footprint, unit_offsets
from .._core.typing import Array
from .._kernels.flat_passes import centered_footprint, run_passes
from .._kernels.h_extrema import check_least_height, h_found, h_seed, h_too_high
from .._kernels.plateaus import regional_maxima
from .._kernels.reconstruction import reconstruct
from ._geodesic import spreading_offsets


def _h_extrema(
    image: ArrayLike, h: Any, footprint: ArrayLike | None, mask: ArrayLike | None, minima: bool
) -> Array:
    image, gaps = split_ordered(image, mask)
    offsets = spreading_offsets(footprint, image.ndim)
    h = check_least_height(h, image.dtype)
    data = gaps.data(image)
    if data.size == 0 or h_too_high(h, data.min(), data.max()):
        return gaps.blank(np.zeros(image.shape, np.uint8))
    if gaps:
        image = gaps.sink(with_room(image), minima)
    level = reconstruct(*h_seed(image, h, minima), offsets, dilate=not minima)
    return gaps.blank(h_found(image, level, h, minima))


def h_maxima(
    image: ArrayLike, h: float, footprint: ArrayLike | None = None, *, mask: ArrayLike | None = None
) -> Array:
    """Mark the maxima from which every path to a higher one descends by at least `h`.

    The cost is that of `reconstruction`.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    h : float
        The least height, positive. If it exceeds the range of the image, nothing
        is marked.
    footprint : array_like, optional
        The neighbours of a pixel. By default, all adjacent pixels.
    mask : array_like of bool, optional
        Where there is data. The other pixels, and the masked ones of a masked array,
        are absent: they may be NaN, and they are never marked.

    Returns
    -------
    maxima : ndarray of uint8
        1 on the summits, 0 elsewhere.

    See Also
    --------
    h_maxima_transform, extended_maxima

    Examples
    --------
    >>> h_maxima([0, 5, 4, 9, 2, 6, 0], 3)
    array([0, 0, 0, 1, 0, 1, 0], dtype=uint8)
    """
    return _h_extrema(image, h, footprint, mask, minima=False)


def h_minima(
    image: ArrayLike, h: float, footprint: ArrayLike | None = None, *, mask: ArrayLike | None = None
) -> Array:
    """Mark the minima from which every path to a lower one climbs by at least `h`.

    Parameters
    ----------
    image, h, footprint, mask
        As for `h_maxima`.

    Returns
    -------
    minima : ndarray of uint8
        1 on the bottoms, 0 elsewhere.

    Examples
    --------
    >>> h_minima([9, 4, 5, 0, 7, 3, 9], 3)
    array([0, 0, 0, 1, 0, 1, 0], dtype=uint8)
    """
    return _h_extrema(image, h, footprint, mask, minima=True)


def _check_height(h: float, image: Array) -> float:
    h = check_number(h, "h", minimum=0)
    if h == math.inf or (image.dtype.kind != "f" and h % 1):
        kind = "finite" if h == math.inf else f"a whole number for an image of {image.dtype}"
        raise ValueError(f"`h` must be {kind}, got {h}")
    return h


def _h_level(
    image: Array, gaps: Gaps, h: float, connectivity: int | None, minima: bool
) -> tuple[Array, Array]:
    """Give the transform of a checked image, and the offsets of the neighbours."""
    image = gaps.sink(image, minima)
    connectivity = image.ndim if connectivity is None else connectivity
    offsets = unit_offsets(image.ndim, check_connectivity(connectivity, image.ndim))
    h = _check_height(h, image)
    seed = shifted(image, h if minima else -h)
    return reconstruct(seed, image, offsets, dilate=not minima), offsets


def _h_transform(
    image: ArrayLike, h: float, connectivity: int | None, mask: ArrayLike | None, minima: bool
) -> Array:
    image, gaps = split_ordered(image, mask)
    return gaps.restore(_h_level(image, gaps, h, connectivity, minima)[0])


def h_maxima_transform(
    image: ArrayLike, h: float, *, connectivity: int | None = None, mask: ArrayLike | None = None
) -> Array:
    """Cut the top `h` off every peak, so that the peaks of height up to `h` vanish.

    This is the reconstruction of the image from itself lowered by `h`. The image
    minus the result is known as its h-domes.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    h : float
        The height to cut; a whole number for an integer image.
    connectivity : int, optional
        Neighbours differ along at most this many axes. By default all, as for
        the other extrema.
    mask : array_like of bool, optional
        Where there is data. The other pixels, and the masked ones of a masked array,
        are absent: they may be NaN, and they keep their values.

    Returns
    -------
    lowered : ndarray
        Same shape and dtype as `image`, clipped at the least value of the dtype.

    Examples
    --------
    >>> h_maxima_transform([0, 5, 4, 9, 2, 6, 0], 3)
    array([0, 4, 4, 6, 2, 3, 0])
    """
    return _h_transform(image, h, connectivity, mask, minima=False)


def h_minima_transform(
    image: ArrayLike, h: float, *, connectivity: int | None = None, mask: ArrayLike | None = None
) -> Array:
    """Fill the bottom `h` of every basin, so that the basins of depth up to `h` vanish.

    Parameters
    ----------
    image, h, connectivity, mask
        As for `h_maxima_transform`.

    Returns
    -------
    raised : ndarray
        Same shape and dtype as `image`, clipped at the greatest value of the dtype.

    Examples
    --------
    >>> h_minima_transform([9, 4, 5, 0, 7, 3, 9], 3)
    array([9, 5, 5, 3, 7, 6, 9])
    """
    return _h_transform(image, h, connectivity, mask, minima=True)


def fill_shallow_minima(
    image: ArrayLike,
    h: float,
    footprint: ArrayLike | None = None,
    *,
    connectivity: int | None = None,
    max_num_iter: int | None = None,
    mask: ArrayLike | None = None,
) -> Array:
    """Fill the basins that are shallow or narrow, to prepare a gradient for a watershed.

    This is the reconstruction by erosion from the image's dilation plus `h` [1]_, and
    costs as much.

    Parameters
    ----------
    image, h, connectivity, mask
        As for `h_minima_transform`.
    footprint : array_like, optional
        Basins in which it does not fit are filled. By default a box of side 2, made of a
        pixel and the next ones.
    max_num_iter : int, optional
        Stop after this many erosions, at or above the full result.

    Returns
    -------
    raised : ndarray
        Same shape and dtype as `image`.

    References
    ----------
    .. [1] W.-C. Lin, "Mathematical morphology and its applications on image
           segmentation", National Taiwan University, 2000.

    Examples
    --------
    >>> fill_shallow_minima([9, 9, 0, 9, 9, 0, 0, 9, 9, 9], 3)
    array([9, 9, 9, 9, 9, 3, 3, 9, 9, 9])
    """
    image, gaps = split_ordered(image, mask)
    connectivity = check_connectivity(
        image.ndim if connectivity is None else connectivity, image.ndim
    )
    near = centered_footprint(unit_footprint(image.ndim, connectivity), image.ndim)
    step = centered_footprint(
        np.ones((2,) * image.ndim) if footprint is None else footprint, image.ndim
    )
    level = shifted(run_passes(gaps.sink(image), [step], True), _check_height(h, image))
    level = gaps.sink(level, True)
    image = gaps.sink(image, True)
    if max_num_iter is None:
        offsets = unit_offsets(image.ndim, connectivity)
        return gaps.restore(reconstruct(level, image, offsets, dilate=False))
    for _ in range(check_integer(max_num_iter, "max_num_iter", minimum=0)):
        level, before = np.maximum(run_passes(level, [near], False), image), level
        if np.array_equal(level, before):
            break
    return gaps.restore(level)


def _extended_extrema(
    image: ArrayLike, h: float, connectivity: int | None, mask: ArrayLike | None, minima: bool
) -> Array:
    image, gaps = split_ordered(image, mask)
    level, offsets = _h_level(image, gaps, h, connectivity, minima)
    if level.size == 0:
        return gaps.blank(level.astype(bool))
    return gaps.blank(regional_maxima(level, offsets, minima, True, gaps))


def extended_maxima(
    image: ArrayLike, h: float, *, connectivity: int | None = None, mask: ArrayLike | None = None
) -> Array:
    """Mark the top `h` of each peak that is higher than `h`.

    These are the `local_maxima` of the `h_maxima_transform`. Summits that a dip
    of at most `h` separates form one region, which makes good watershed markers.

    Parameters
    ----------
    image, h, connectivity, mask
        As for `h_maxima_transform`.

    Returns
    -------
    maxima : ndarray of bool
        Same shape as `image`. All false if the transform is constant.

    Examples
    --------
    >>> extended_maxima([0, 9, 7, 9, 2, 4, 0], 3).astype(int)
    array([0, 1, 1, 1, 0, 0, 0])
    """
    return _extended_extrema(image, h, connectivity, mask, minima=False)


def extended_minima(
    image: ArrayLike, h: float, *, connectivity: int | None = None, mask: ArrayLike | None = None
) -> Array:
    """Mark the bottom `h` of each basin that is deeper than `h`.

    Parameters
    ----------
    image, h, connectivity, mask
        As for `h_maxima_transform`.

    Returns
    -------
    minima : ndarray of bool
        Same shape as `image`. All false if the transform is constant.

    Examples
    --------
    >>> extended_minima([9, 0, 2, 0, 7, 5, 9], 3).astype(int)
    array([0, 1, 1, 1, 0, 0, 0])
    """
    return _extended_extrema(image, h, connectivity, mask, minima=True)
