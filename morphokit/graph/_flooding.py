"""Weigh the merges of a flood by the lakes that they end (Meyer)."""

import numpy as np

from .._core.arrays import readonly
from .._core.jit import kernel
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.adjacency import Edges
from .._kernels.spanning import find_sized, join_sized

MEASURES = {"altitude": 0, "dynamics": 1, "area": 2, "volume": 3, "prism": 4}
_ALTITUDE, _DYNAMICS, _AREA_MEASURE, _VOLUME, _PRISM = MEASURES.values()
#: Columns of a lake: its pixels, the sum of their heights, the least of those, the speed of
#: its source, and the level and the measure of its last merge.
AREA, MASS, BOTTOM, SPEED, _MERGED_AT, _MEASURE = range(6)


def dry_lakes(count: int, strengths: Array | None) -> Array:
    """Give lakes that hold nothing yet, slowed down by the strength of their markers."""
    lakes = np.zeros((count, 6))
    lakes[:, SPEED], lakes[:, _MERGED_AT] = 1 if strengths is None else 1 - strengths, np.nan
    return lakes


@kernel
def _flood(
    first: Array, second: Array, passes: Array, basins: Array, heights: Array, sets: Array,
    lakes: Array, measure: int, weights: Array, e: int, pixel: int,
) -> tuple[int, int]:  # fmt: skip
    """Make merge `e` and those before it, for a while; return where to resume."""
    # Before each merge, all pixels below its pass have joined their lakes. Lakes that meet at
    # one level are measured as they were before it, so the order among them does not count.
    for _ in range(STEP_BUDGET):
        if e < 0:
            break
        level = passes[e]
        if pixel < heights.size and heights[pixel] < level:
            lake = find_sized(sets, basins[pixel])
            lakes[lake, AREA] += 1
            lakes[lake, MASS] += heights[pixel]
            pixel += 1
            continue
        a, b = find_sized(sets, first[e]), find_sized(sets, second[e])
        for lake in (a, b):
            if lakes[lake, _MERGED_AT] != level:
                size = level
                if measure == _DYNAMICS:
                    size = level - lakes[lake, BOTTOM]
                elif measure == _AREA_MEASURE:
                    size = lakes[lake, AREA]
                elif measure != _ALTITUDE:
                    size = level * lakes[lake, AREA] - (
                        lakes[lake, MASS] if measure == _VOLUME else 0
                    )
                speed = lakes[lake, SPEED]
                lakes[lake, _MEASURE] = max(size, 0.0) / speed if speed else np.inf
        winner, loser = (a, b) if lakes[a, _MEASURE] >= lakes[b, _MEASURE] else (b, a)
        weights[e], root = lakes[loser, _MEASURE], join_sized(sets, a, b)
        lakes[root, AREA] = lakes[a, AREA] + lakes[b, AREA]
        lakes[root, MASS] = lakes[a, MASS] + lakes[b, MASS]
        lakes[root, BOTTOM] = min(lakes[a, BOTTOM], lakes[b, BOTTOM])
        lakes[root, SPEED], lakes[root, _MEASURE] = lakes[winner, SPEED], lakes[winner, _MEASURE]
        lakes[root, _MERGED_AT] = level
        e -= 1
    return e, pixel


def extinction_edges(
    tree: Edges, lakes: Array, measure: str, pixels: tuple[Array, Array] | None = None
) -> Edges:
    """Give a spanning tree, highest pass first, the measure of the lesser lake at each edge.

    `pixels` are the basins and the heights of those still to be counted, lowest first. The
    edges come back lowest pass first, which then decides among equal weights.
    """
    sets, weights = np.full(len(lakes), -1, tree.first.dtype), np.empty(tree.weights.size)
    basins, heights = (sets[:0], weights[:0]) if pixels is None else pixels
    edges = readonly(tree.first), readonly(tree.second), tree.weights.astype(float)
    e, pixel = weights.size - 1, 0
    while e >= 0:
        e, pixel = _flood(
            *edges, basins, heights, sets, lakes, MEASURES[measure], weights, e, pixel
        )
    return Edges(tree.first[::-1].copy(), tree.second[::-1].copy(), weights[::-1].copy())
