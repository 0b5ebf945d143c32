"""The compact watershed, in which a pixel costs more the farther it is from its seed."""

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import kernel
from .._core.keys import float_key, to_keys
from .._core.neighbors import Grid, Pitches
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .flooding import neighbor
from .radix_queue import Buckets, RadixQueue, can_pop, pop, push


@kernel
def _flood_compactly(
    queue: Buckets,
    cells: Array,
    steps: Array,
    pitches: Pitches,
    relief: Array,
    costs: Array,
    seeds: Array,
    axes: Array,
    compactness: float,
    wrap: Array | None,
    origin: int,
) -> None:
    # A cell holds its best seed so far: ~seed while it is open, then seed + 1. It is queued
    # again when a cheaper claim arrives.
    for _ in range(STEP_BUDGET):
        if not can_pop(queue, steps.size):
            break
        p = pop(queue, cells, pitches)[1]
        if cells[p] > 0 and seeds[cells[p] - 1, 0] != p:
            continue
        seed = ~cells[p] if cells[p] < 0 else cells[p] - 1
        cells[p] = seed + 1
        for k in range(steps.size):
            q = neighbor(cells, p, steps, k, wrap, origin)
            if cells[q] >= 0:
                continue
            squared, rest = 0.0, q - origin
            for axis in range(len(axes)):
                position = rest // axes[axis, 0]
                rest -= position * axes[axis, 0]
                gap = abs(position - seeds[seed, 1 + axis])
                squared += float(min(gap, axes[axis, 1] - gap)) ** 2
            cost = max(relief[q] + compactness * np.sqrt(squared), costs[p])
            if not cost >= costs[q]:  # true for NaN, the cost of an unclaimed cell
                costs[q], cells[q] = cost, ~seed
                push(queue, float_key(cost), q)


@kernel
def _enqueue_all(queue: Buckets, positions: Array, keys: Array) -> None:
    for i in range(positions.size):
        push(queue, keys[i], positions[i])


def flood_markers_compactly(
    grid: Grid,
    image: Array,
    markers: Array,
    mask: Array | None,
    compactness: float,
    wrap: Array | None,
) -> Array:
    """Grow integer markers, which are 0 outside `mask`; each of their pixels is a seed."""
    found = np.flatnonzero(markers != 0)
    positions, index = grid.locate(found), index_dtype(grid.size)
    cells = grid.empty(index, np.iinfo(index).max)
    grid.pixels(cells)[...] = -1 if mask is None else np.where(mask, np.int8(-1), np.int8(0))
    cells[positions] = np.arange(1, found.size + 1)
    relief, costs = np.empty(grid.size), np.full(grid.size, np.nan)
    grid.pixels(relief)[...] = image
    costs[positions] = relief[positions]
    seeds = np.column_stack([positions, *np.unravel_index(found, image.shape)])
    periods = np.multiply(image.shape, 2 if wrap is None else 2 - wrap[:, 3])
    queue = RadixQueue(np.uint64, index)
    _enqueue_all(queue.reserve(found.size), positions, to_keys(costs[positions]))
    queue.drain(
        _flood_compactly, grid.steps.size, cells, grid.steps, grid.pitches, relief, costs, seeds,
        np.column_stack([grid.strides, periods]), compactness, wrap, grid.origin,
    )  # fmt: skip
    names = np.append(markers.dtype.type(0), markers.take(found))
    return np.asarray(names.take(grid.pixels(cells), mode="clip"))
