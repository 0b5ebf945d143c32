"""The cheapest paths between two sets of pixels."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_finite, check_ordered
from .._core.neighbors import check_connectivity, make_grid, unit_offsets
from .._core.typing import Array
from .._kernels.forest import PATH_COSTS, VALUE, grow_forest, on_cells


def minimal_path_map(
    cost: ArrayLike, source: ArrayLike, target: ArrayLike, *, connectivity: int | None = None
) -> Array:
    """Give each pixel the cost of the cheapest path from source to target by way of it.

    The least values trace the best paths, and the others tell how much worse a detour is
    (Section 2.1 of Buckley and Talbot, which counts the pixel itself twice). The time is N log N.

    Parameters
    ----------
    cost : array_like
        Finite and not negative. A path costs the sum over its pixels.
    source, target : array_like
        Non-zero where paths may start and end.
    connectivity : int, optional
        Neighbours differ along at most this many axes; by default, all.

    Returns
    -------
    totals : ndarray of float64
        Infinite if there is no source or no target.

    Examples
    --------
    >>> minimal_path_map([[1, 9, 1], [5, 2, 5]], [[1, 0, 0], [0, 0, 0]], [[0, 0, 1], [0, 0, 0]])
    array([[ 4., 11.,  4.],
           [ 9.,  4.,  9.]])
    """
    values = check_finite(check_ordered(cost, "cost"), "cost", limit=1e100).astype(np.float64)
    ends = (
        check_binary(source, "source", shape=values.shape),
        check_binary(target, "target", shape=values.shape),
    )
    connectivity = check_connectivity(
        values.ndim if connectivity is None else connectivity, values.ndim
    )
    if values.size == 0:
        return values
    if values.min() < 0:
        raise ValueError(f"`cost` must not be negative, got {values.min()}")
    grid = make_grid(values.shape, unit_offsets(values.ndim, connectivity))
    arcs = on_cells(grid, values[..., np.newaxis]), np.zeros(0), np.zeros((0, 2), np.int64), VALUE
    there, back = (
        grow_forest(grid, end, None, values, *arcs, PATH_COSTS["sum"], True).costs for end in ends
    )
    return np.asarray(there + back - values)
