"""The order of partitions, with its infimum and supremum."""

import numpy as np
from numpy.typing import ArrayLike

from ..._core.typing import Array
from ..._kernels.gather import gather
from ..._kernels.regions import Regions, check_regions
from ..._kernels.union_find import number_sets, unite_pairs


def _pair(first: ArrayLike, second: ArrayLike) -> tuple[Regions, Regions]:
    regions = check_regions(first, "first")
    return regions, check_regions(second, "second", regions.numbers.shape)


def _in_raster_order(regions: Regions) -> Array:
    """Number regions from 1 as a scan meets them, so that equal partitions are equal arrays."""
    flat, firsts = regions.numbers.ravel(), np.full(regions.areas.size, regions.numbers.size)
    np.minimum.at(firsts, flat, np.arange(flat.size))
    names = np.empty(firsts.size, flat.dtype)
    names[np.argsort(firsts)] = np.arange(1, firsts.size + 1)
    return gather(names, regions.numbers)


def infimum(first: ArrayLike, second: ArrayLike) -> Array:
    """Give the coarsest partition that is finer than both: the borders of either.

    Parameters
    ----------
    first, second : array_like of int
        Partitions of one shape.

    Returns
    -------
    labels : ndarray of int
        From 1, in raster order.

    Examples
    --------
    >>> infimum([1, 1, 2, 2], [5, 0, 0, 0])
    array([1, 2, 3, 3], dtype=int32)
    """
    a, b = _pair(first, second)
    return _in_raster_order(check_regions(a.numbers.astype(np.int64) * b.areas.size + b.numbers))


def supremum(first: ArrayLike, second: ArrayLike) -> Array:
    """Give the finest partition that is coarser than both: chains of overlapping regions.

    Parameters
    ----------
    first, second
        As for `infimum`.

    Returns
    -------
    labels : ndarray of int
        From 1, in raster order.

    Examples
    --------
    >>> supremum([1, 1, 2, 2, 3], [5, 6, 6, 7, 8])
    array([1, 1, 1, 1, 2], dtype=int32)
    """
    a, b = _pair(first, second)
    groups, member = (
        np.arange(a.areas.size, dtype=a.numbers.dtype),
        np.empty_like(b.areas, a.numbers.dtype),
    )
    member[b.numbers] = a.numbers
    unite_pairs(groups, a.numbers.ravel(), gather(member, b.numbers).ravel())
    number_sets(groups, 0)
    return _in_raster_order(check_regions(gather(groups, a.numbers)))


def is_finer(first: ArrayLike, second: ArrayLike) -> bool:
    """Tell whether each region of one partition lies within a region of another.

    Parameters
    ----------
    first, second
        As for `infimum`.

    Returns
    -------
    answer : bool
        True for equal partitions too.

    Examples
    --------
    >>> is_finer([1, 2, 3, 3], [0, 0, 9, 9])
    True
    """
    a, b = _pair(first, second)
    holder = np.empty_like(a.areas, b.numbers.dtype)
    holder[a.numbers] = b.numbers
    return np.array_equal(gather(holder, a.numbers), b.numbers)
