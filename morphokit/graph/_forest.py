"""The forest of cheapest paths in a weighted graph."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_marker_labels, check_ordered
from .._core.jit import kernel
from .._core.ranks import sort_pixels
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.forest import (
    DONE,
    PATH_COSTS,
    Forest,
    drain,
    extend_path,
    offer,
    plant,
    root_labels,
)
from .._kernels.heap import heap_can_pop, heap_pop
from ._hierarchy import check_pairs


@kernel
def _grow(
    heap: Array,
    forest: Forest,
    starts: Array,
    targets: Array,
    arcs: Array,
    room: int,
    path_cost: int,
) -> None:
    for _ in range(STEP_BUDGET // 4):
        if not heap_can_pop(heap, room):
            break
        cost, p = heap_pop(heap)
        if forest.state[p] != DONE:
            forest.state[p] = DONE
            for k in range(starts[p], starts[p + 1]):
                if forest.state[targets[k]] != DONE:
                    offer(forest, heap, p, targets[k], extend_path(cost, arcs[k], path_cost), True)


def shortest_path_forest(
    edges: ArrayLike, weights: ArrayLike, markers: ArrayLike, *, path_cost: str = "max"
) -> tuple[Array, Array, Array]:
    """Give each vertex of a graph to the marker with the cheapest path to it.

    This is `morphokit.segmentation.image_foresting_transform` for any undirected
    graph, such as a `region_graph`. The time is E log E.

    Parameters
    ----------
    edges : array_like of int, shape (n, 2)
        Pairs of vertices.
    weights : array_like
        One per edge, not negative.
    markers : array_like of int
        One label per vertex; 0 for those to be reached.
    path_cost : {"max", "sum", "last"}, optional
        As for the image foresting transform.

    Returns
    -------
    labels : ndarray
        Like `markers`; 0 where no path arrives.
    costs : ndarray of float64
        0 at the markers, and infinite where no path arrives.
    predecessors : ndarray of int
        The vertex before each on its path, or -1.

    Examples
    --------
    >>> shortest_path_forest([(0, 1), (1, 2), (2, 3)], [1, 5, 2], [7, 0, 0, 9])[:2]
    (array([7, 7, 9, 9]), array([0., 1., 2., 0.]))
    """
    markers = check_marker_labels(markers)
    if markers.ndim != 1:
        raise ValueError(f"`markers` must have one label per vertex, got shape {markers.shape}")
    pairs = check_pairs(edges, markers.size).astype(np.int64)
    arcs = check_ordered(weights, "weights", shape=pairs.shape[:1]).astype(np.float64)
    if (arcs < 0).any():
        raise ValueError(f"`weights` must not be negative, got {arcs.min()}")
    code = PATH_COSTS[check_choice(path_cost, "path_cost", PATH_COSTS)]
    order = sort_pixels(pairs)[0] if pairs.size else np.zeros(0, np.int32)
    degrees = np.bincount(pairs.ravel(), minlength=markers.size)
    seeds, room = np.flatnonzero(markers != 0), int(degrees.max(initial=0))
    forest, heap = plant(markers.size, np.zeros(markers.size, np.uint8), seeds, 0.0)
    graph = np.append(0, np.cumsum(degrees)), pairs.take(order ^ 1), arcs[order // 2]
    drain(_grow, heap, room, forest, *graph, room, code)
    forest.cost[seeds] = 0
    return root_labels(forest.root, markers[seeds]), forest.cost, forest.before.copy()
