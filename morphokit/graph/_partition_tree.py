"""The binary partition tree: always merge the two most similar neighbours.

Each region lists its half-edges. The heap holds the cheapest edge of each region as of
its last scan, and an edge is in the care of the end that changed last, so the cheapest
of all is always there. An entry is stale if its cost is no longer true.

A *hub* has so many neighbours that a scan after each merge would take quadratic time. It
has an entry for every edge, and shows its new mean only once in a while.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import gap, index_dtype
from .._core.checks import check_channels, check_choice, check_finite
from .._core.jit import inline, kernel, subroutine
from .._core.neighbors import check_connectivity
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.adjacency import Edges, flat_zones
from .._kernels.heap import empty_heap, grown_heap, heap_can_pop, heap_pop, heap_push
from .._kernels.regions import Regions, check_regions, touching_regions
from .._kernels.spanning import Merges
from .._kernels.tree_walks import own_areas
from .._kernels.union_find import find
from ._hierarchy import Hierarchy

HUB_DEGREE, _REFRESH_SHARE = 1024, 32
# Columns of a half-edge, and of a region. Half-edges 2e and 2e + 1 are those of edge e.
_TARGET, _NEXT = range(2)
_HEAD, _TAIL, _DEGREE, _BEST, _SEEN, _NODE, _ABSORBED = range(7)


class _Graph(NamedTuple):
    halves: Array
    regions: Array
    sets: Array
    shown: Array  # the area and the mean by which each region is compared
    totals: Array  # its true area and sums
    is_ward: bool
    hub_degree: int


@inline
def _cost(graph: _Graph, a: int, b: int) -> float:
    shown, total = graph.shown, 0.0
    for c in range(1, shown.shape[1]):
        total += (shown[a, c] - shown[b, c]) ** 2
    if graph.is_ward:
        return float(total * (shown[a, 0] * shown[b, 0] / (shown[a, 0] + shown[b, 0])))
    return float(np.sqrt(total))


@subroutine
def _scan(graph: _Graph, heap: Array, region: int, owner: int) -> None:
    """Drop the loops and repeats from a region's list, and enter the edges for its owner."""
    halves, regions = graph.halves, graph.regions
    half, last, degree, best, least = regions[region, _HEAD], -1, 0, -1, np.inf
    regions[region, _HEAD] = -1
    while half >= 0:
        other = find(graph.sets, halves[half, _TARGET])
        if other != owner and not regions[other, _SEEN]:
            regions[other, _SEEN], degree = 1, degree + 1
            if last < 0:
                regions[region, _HEAD] = half
            else:
                halves[last, _NEXT] = half
            last, cost = half, _cost(graph, owner, other)
            if cost < least or best < 0:
                best, least = half, cost
        half = halves[half, _NEXT]
    if last >= 0:
        halves[last, _NEXT] = -1
    regions[region, _TAIL], regions[region, _DEGREE] = last, degree
    is_hub = region != owner or degree > graph.hub_degree
    regions[region, _BEST], half = -1 if is_hub else best, regions[region, _HEAD]
    while half >= 0:
        other = find(graph.sets, halves[half, _TARGET])
        regions[other, _SEEN] = 0
        if is_hub or half == best:
            heap_push(heap, _cost(graph, owner, other), half)
        half = halves[half, _NEXT]


@kernel
def _link(graph: _Graph) -> None:
    halves, regions = graph.halves, graph.regions
    for half in range(len(halves) - 1, -1, -1):
        source = halves[half ^ 1, _TARGET]
        halves[half, _NEXT], regions[source, _HEAD] = regions[source, _HEAD], half


@kernel
def _scan_all(graph: _Graph, heap: Array, start: int, stop: int) -> None:
    for region in range(start, stop):
        _scan(graph, heap, region, region)


@kernel
def _merge(
    graph: _Graph, heap: Array, parent: Array, chosen: Array, costs: Array, left: int
) -> int:
    """Merge for a while; give the number of merges `left`, which is also the next node's."""
    halves, regions, shown, totals = graph.halves, graph.regions, graph.shown, graph.totals
    for _ in range(STEP_BUDGET // 8):
        if left == 0 or not heap_can_pop(heap, left + 1):
            break
        cost, half = heap_pop(heap)
        a, b = find(graph.sets, halves[half ^ 1, _TARGET]), find(graph.sets, halves[half, _TARGET])
        if a == b or _cost(graph, a, b) != cost:
            if regions[a, _BEST] == half:
                _scan(graph, heap, a, a)
            continue
        left -= 1
        parent[regions[a, _NODE]] = parent[regions[b, _NODE]] = left
        chosen[left], costs[left] = half, cost
        a, b = (a, b) if regions[a, _DEGREE] >= regions[b, _DEGREE] else (b, a)
        graph.sets[b], regions[a, _NODE] = a, left
        for c in range(totals.shape[1]):
            totals[a, c] += totals[b, c]
        regions[a, _ABSORBED] += regions[b, _DEGREE]
        waits = (
            regions[a, _BEST] < 0
            and regions[a, _ABSORBED] * _REFRESH_SHARE < regions[a, _DEGREE]
            and totals[a, 0] - shown[a, 0] < shown[a, 0] / _REFRESH_SHARE
        )
        if waits:
            _scan(graph, heap, b, a)
        if regions[b, _HEAD] >= 0:
            halves[regions[a, _TAIL], _NEXT], regions[a, _TAIL] = (
                regions[b, _HEAD],
                regions[b, _TAIL],
            )
        if not waits:
            regions[a, _ABSORBED], shown[a, 0] = 0, totals[a, 0]
            for c in range(1, totals.shape[1]):
                shown[a, c] = totals[a, c] / totals[a, 0]
            _scan(graph, heap, a, a)
    return left


def _merge_all(regions: Regions, pixels: Array, connectivity: int, is_ward: bool) -> Merges:
    count, edges = regions.areas.size, touching_regions(regions.numbers, connectivity)
    index = index_dtype(max(2 * edges.first.size, 2 * count))
    halves, table = np.empty((2 * edges.first.size, 2), index), np.zeros((count, 7), index)
    halves[::2, _TARGET], halves[1::2, _TARGET] = edges.second, edges.first
    table[:, _HEAD], table[:, _NODE] = -1, np.arange(count - 1, 2 * count - 1)
    del edges
    totals = np.column_stack([regions.areas, regions.sums(pixels)])
    shown = np.column_stack([regions.areas, totals[:, 1:] / totals[:, :1]])
    graph = _Graph(halves, table, np.arange(count, dtype=index), shown, totals, is_ward, HUB_DEGREE)
    heap = empty_heap(len(halves) + 2 * count)
    _link(graph)
    for start in range(0, count, STEP_BUDGET):
        _scan_all(graph, heap, start, min(start + STEP_BUDGET, count))
    parent, chosen = np.zeros(2 * count - 1, index), np.empty(count - 1, index)
    costs, left = np.empty(count - 1), count - 1
    while left:
        heap = grown_heap(heap, left + 1)
        left = _merge(graph, heap, parent, chosen, costs, left)
    levels = np.maximum.accumulate(costs[::-1])[::-1]
    return Merges(parent, Edges(halves[chosen ^ 1, _TARGET], halves[chosen, _TARGET], levels))


def binary_partition_tree(
    image: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    criterion: str = "ward",
    connectivity: int = 1,
    channel_axis: int | None = None,
) -> Hierarchy:
    """Merge the two most similar adjacent regions, again and again, and record it.

    Unlike in `alpha_tree`, whole regions are compared, so a smooth ramp does not
    chain two objects together [1]_. The time is about N log N.

    Parameters
    ----------
    image : array_like
        With finite values of magnitude at most 1e100.
    labels : array_like of int, optional
        The regions to start from, such as superpixels; every label is one, 0 too. By
        default, the flat zones.
    criterion : {"ward", "mean"}, optional
        The rise in the squared error about the regions' means that a merge causes,
        or the Euclidean distance between the two means. The paper only cites its own.
    connectivity : int, optional
        Neighbours differ along at most this many axes.
    channel_axis : int, optional
        The axis of the channels of `image`.

    Returns
    -------
    hierarchy : Hierarchy
        With ``2n - 1`` nodes for n regions. A node's level is the greatest cost of a
        merge so far, so levels never fall.

    Notes
    -----
    A region with more than 1024 neighbours is compared by a mean that may lag behind
    by 3% of its area. Keeping it exact would take quadratic time on a background
    with many specks.

    References
    ----------
    .. [1] P. Salembier and L. Garrido, "Connected operators based on region-tree
           pruning", ISMM 2000.

    Examples
    --------
    >>> binary_partition_tree([0, 1, 2, 3, 4, 5, 6, 7]).cut(n_regions=2)
    array([1, 1, 1, 1, 2, 2, 2, 2], dtype=int32)
    """
    pixels = check_finite(check_channels(image, channel_axis), "image", limit=1e100)
    connectivity = check_connectivity(connectivity, pixels.ndim - 1)
    is_ward = check_choice(criterion, "criterion", ("ward", "mean")) == "ward"
    if labels is None:
        zones, count = flat_zones(pixels, 0, connectivity)
        regions = Regions(zones, np.arange(count), own_areas(zones, count))
    else:
        regions = check_regions(labels, shape=pixels.shape[:-1])
    if regions.areas.size < 2:
        nothing = Edges(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        return Hierarchy._from_graph(regions.numbers, regions.areas.size, nothing)
    if pixels.itemsize == 8 and pixels.dtype.kind in "iu":
        pixels = gap(pixels, pixels.min())  # so that small steps between huge values count
    return Hierarchy._from_merges(
        regions.numbers, _merge_all(regions, pixels, connectivity, is_ward)
    )
