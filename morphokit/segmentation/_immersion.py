"""The watershed by its first definition: influence zones, one level at a time.

A pixel under water holds its geodesic distance from the nearest basin, and that basin's
label or `_TIE`. Basins are at distance 0, and pixels still dry at -1. Watershed pixels keep
their distances up to date, because later paths may lead through them.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import index_dtype
from .._core.checks import check_ordered
from .._core.jit import kernel, subroutine
from .._core.neighbors import check_connectivity, make_grid, unit_offsets
from .._core.ranks import sort_pixels
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.gather import gather
from .._kernels.heap import empty_heap, heap_pop, heap_push, heap_size

_TIE = -1


@subroutine
def _relax(far: Array, owner: Array, p: int, q: int) -> bool:
    """Offer `q` the path through its neighbour `p`; tell whether that changed it."""
    if owner[p] == 0 or far[q] <= 0:
        return False
    if owner[q] == 0 or far[p] + 1 < far[q]:
        far[q], owner[q] = far[p] + 1, owner[p]
        return True
    if far[p] + 1 > far[q] or owner[q] == owner[p] or owner[q] == _TIE:
        return False
    owner[q] = _TIE
    return True


@subroutine
def _spread(far: Array, owner: Array, heap: Array, steps: Array) -> None:
    while heap_size(heap):
        distance, p = heap_pop(heap)
        for step in steps:
            if distance == far[p] and _relax(far, owner, p, p + step):
                heap_push(heap, far[p + step], p + step)


@kernel
def _immerse(
    order: Array,
    keys: Array,
    steps: Array,
    far: Array,
    owner: Array,
    heap: Array,
    start: int,
    count: int,
) -> tuple[int, int]:
    """Flood whole levels from `start` for a while; give where to resume and the basins so far."""
    limit = min(start + STEP_BUDGET // 8, order.size)
    while start < limit:
        stop = start
        while stop < order.size and keys[stop] == keys[start]:
            far[order[stop]] = 1
            stop += 1
        for p in order[start:stop]:
            for step in steps:
                _relax(far, owner, p + step, p)
            if owner[p]:
                heap_push(heap, far[p], p)
        _spread(far, owner, heap, steps)
        for p in order[start:stop]:
            if owner[p] == 0:  # no path arrives, so this is a new minimum
                count += 1
                owner[p] = count
                heap_push(heap, far[p], p)
                _spread(far, owner, heap, steps)
        for p in order[start:stop]:
            far[p] *= owner[p] == _TIE
        for p in order[start:stop]:
            for step in steps:
                if far[p] == 0 and _relax(far, owner, p, p + step):
                    heap_push(heap, 1, p + step)
        _spread(far, owner, heap, steps)
        start = stop
    return start, count


def immersion_watershed(image: ArrayLike, *, connectivity: int = 1) -> Array:
    """Find the catchment basins of all minima by Beucher and Lantuéjoul's definition.

    The water rises one level at a time [1]_. A new pixel joins the basin that is
    nearest under water. If two are equally near, it is watershed for good. So no scan
    order breaks a tie, but lines can be thick, or missing where a gap is even. The time
    is about N log N; `watershed` is several times quicker.

    Parameters
    ----------
    image : array_like
        The relief, without NaN.
    connectivity : int, optional
        Neighbours differ along at most this many axes, and each step counts as 1.

    Returns
    -------
    labels : ndarray of int
        From 1, the lowest minimum first, and 0 on the watershed. Two basins that touch
        stay two, which the paper leaves open.

    References
    ----------
    .. [1] S. Beucher and C. Lantuéjoul, "Use of watersheds in contour detection", 1979.

    Examples
    --------
    >>> immersion_watershed([0, 4, 4, 4, 1, 6, 6, 2])
    array([1, 1, 0, 2, 2, 2, 3, 3], dtype=int32)
    """
    image = check_ordered(image)
    offsets = unit_offsets(image.ndim, check_connectivity(connectivity, image.ndim))
    if image.size == 0:
        return np.zeros(image.shape, np.int32)
    grid, (order, keys) = make_grid(image.shape, offsets), sort_pixels(image)
    index = index_dtype(grid.size)
    cells = gather(grid.pixels(np.arange(grid.size, dtype=index)), order)
    far, owner, start, count = np.full(grid.size, -1, index), np.zeros(grid.size, index), 0, 0
    # Until the heap runs empty, a pixel enters as a start, with its distance and as a tie.
    heap, keys = empty_heap(3 * image.size), keys.astype(np.uint64)
    while start < image.size:
        start, count = _immerse(cells, keys, grid.steps, far, owner, heap, start, count)
    return np.where(grid.pixels(far) == 0, grid.pixels(owner), 0)
