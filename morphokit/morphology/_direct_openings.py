"""Attribute openings without a tree: the two algorithms that Wilkinson and Roerdink compare.

Both work on ranks in a padded grid whose border is -1. A row of `stats` describes a
region: its area, the sum of its squared positions, and per axis their sum and bounds.
"""

import numpy as np

from .._core.jit import kernel, subroutine
from .._core.keys import from_keys
from .._core.neighbors import Grid, make_grid, unit_offsets
from .._core.ranks import sort_pixels, write_ranks
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.gather import gather
from .._kernels.heap import empty_heap, heap_clear, heap_pop, heap_push, heap_size
from .._kernels.labeling import find_components
from .._kernels.plateaus import regional_maxima
from .._kernels.union_find import find

ATTRIBUTES = ("area", "diagonal", "inertia")
_AREA, _DIAGONAL = range(2)


@subroutine
def _describe(stats: Array, row: int, offset: int, strides: Array) -> None:
    stats[row, 0], stats[row, 1] = 1, 0
    for axis in range(strides.size):
        position, offset = divmod(offset, strides[axis])
        stats[row, 1] += float(position) ** 2
        stats[row, 2 + 3 * axis] = stats[row, 3 + 3 * axis] = stats[row, 4 + 3 * axis] = position


@subroutine
def _absorb(stats: Array, row: int, other: int) -> None:
    stats[row, 0] += stats[other, 0]
    stats[row, 1] += stats[other, 1]
    for at in range(2, stats.shape[1], 3):
        stats[row, at] += stats[other, at]
        stats[row, at + 1] = min(stats[row, at + 1], stats[other, at + 1])
        stats[row, at + 2] = max(stats[row, at + 2], stats[other, at + 2])


@subroutine
def _measure(stats: Array, row: int, attribute: int) -> float:
    area, scatter, squares = stats[row, 0], 12 * stats[row, 1], 0.0
    for at in range(2, stats.shape[1], 3):
        scatter += area - 12 * stats[row, at] ** 2 / area
        squares += (stats[row, at + 2] - stats[row, at + 1] + 1) ** 2
    if attribute == _AREA:
        return float(area)
    return float(np.sqrt(squares) if attribute == _DIAGONAL else scatter / 12)


@kernel
def _unite_downwards(
    ranks: Array, order: Array, steps: Array, origin: int, strides: Array, parent: Array,
    stats: Array, attribute: int, threshold: float,
) -> None:  # fmt: skip
    # A root's region is active while its area is positive. A root above the current rank
    # has its level complete, so it is tested only when a lower pixel first meets it.
    for p in order:
        parent[p] = p
        _describe(stats, p, p - origin, strides)
        is_active = True
        for step in steps:
            root = find(parent, p + step) if parent[p + step] >= 0 else p
            if root == p:
                continue
            is_above = ranks[root] > ranks[p]
            if is_above and stats[root, 0] > 0 and _measure(stats, root, attribute) >= threshold:
                stats[root, 0] = 0
            is_active &= stats[root, 0] > 0
            if stats[root, 0] > 0 or not is_above:
                parent[root] = p
                _absorb(stats, p, root)
        stats[p, 0] *= is_active


@kernel
def _resolve(ranks: Array, order: Array, parent: Array) -> None:
    for i in range(order.size - 1, -1, -1):
        ranks[order[i]] = ranks[parent[order[i]]]


@kernel
def _grow_maxima(
    ranks: Array, seeds: Array, steps: Array, origin: int, strides: Array, seen: Array,
    region: Array, heap: Array, stats: Array, attribute: int, threshold: float,
) -> int:  # fmt: skip
    """Lower each maximum until it is large or meets higher ground; give the number done."""
    work = 0
    for i in range(seeds.size):
        p, size = seeds[i], 0
        level, seen[p] = ranks[p], p
        heap_clear(heap)
        while True:
            _describe(stats, min(size, 1), p - origin, strides)
            if size:
                _absorb(stats, 0, 1)
            region[size], level, size = p, ranks[p], size + 1
            for step in steps:
                if ranks[p + step] >= 0 and seen[p + step] != seeds[i]:
                    seen[p + step] = seeds[i]
                    heap_push(heap, -float(ranks[p + step]), p + step)
            if heap_size(heap) == 0:
                break
            p = heap_pop(heap)[1]
            if ranks[p] > level or (
                ranks[p] < level and _measure(stats, 0, attribute) >= threshold
            ):
                break
        for j in range(size):
            ranks[region[j]] = level
        work += size
        if work > STEP_BUDGET:
            return i + 1
    return seeds.size


def _maxima_seeds(grid: Grid, ranks: Array, connectivity: int) -> Array:
    """Give one cell of each regional maximum, in raster order."""
    offsets = unit_offsets(ranks.ndim, connectivity)
    maxima = find_components(regional_maxima(ranks, offsets, False, True), connectivity)
    labels = maxima.paint(np.arange(maxima.total + 1)).ravel()
    found = np.flatnonzero(labels)
    return grid.locate(found[np.unique(labels[found], return_index=True)[1]])


def direct_opening(
    image: Array, attribute: str, threshold: float, connectivity: int, reverse: bool, queue: bool
) -> Array:
    """Open a non-empty checked image by union-find, or with `queue` maximum by maximum."""
    grid = make_grid(image.shape, unit_offsets(image.ndim, connectivity))
    ranks, marks = grid.empty(np.int64, -1), np.full(grid.size, -1)
    pixels = grid.pixels(ranks)
    keys, criterion = write_ranks(image, pixels, reverse), ATTRIBUTES.index(attribute)
    layout = grid.steps, grid.origin, np.array(grid.strides), marks
    stats = np.empty((2 if queue else grid.size, 2 + 3 * image.ndim))
    if queue:
        seeds = _maxima_seeds(grid, pixels, connectivity)
        scratch = np.empty(image.size, np.int64), empty_heap(image.size), stats
        while seeds.size:
            seeds = seeds[_grow_maxima(ranks, seeds, *layout, *scratch, criterion, threshold) :]
    else:
        order = grid.locate(sort_pixels(image, not reverse)[0])
        for start in range(0, order.size, STEP_BUDGET):
            batch = order[start : start + STEP_BUDGET]
            _unite_downwards(ranks, batch, *layout, stats, criterion, threshold)
        _resolve(ranks, order, marks)
    return gather(from_keys(keys, image.dtype, reverse), pixels)
