"""Grey reconstruction: vectorised sweeps, then a priority queue for what they leave.

Kernels lower `level` towards `floor` on order keys; reconstruction by dilation
uses reversed keys. Border cells hold the greatest key in both arrays.

Slabs run side by side and read each other's edge rows without locks. That is
safe, since a level only ever falls and never passes the result, which is
unique. A last, serial flood from the seams settles what crosses them.
"""

import numpy as np

from .._core.arrays import index_dtype, store_clipped
from .._core.jit import kernel
from .._core.keys import from_keys, write_keys
from .._core.neighbors import Grid, make_grid
from .._core.simd import VECTOR_BYTES, lanes
from .._core.threads import STEP_BUDGET, run_blocks, run_tasks, slab_bounds
from .._core.typing import Array
from .radix_queue import Buckets, RadixQueue, can_pop, pop, push
from .streams import combine_streams

# A sweep costs about a thirtieth as much per pixel as the queue, so sweeps go on
# while they change more than that share of the pixels.
_QUEUE_COST = 30
_MAX_SWEEP_PAIRS = 8
_MIN_BLOCK, _MAX_BLOCK = VECTOR_BYTES, 4096


@kernel
def _sweep(
    level: Array,
    floor: Array,
    pulls: Array,
    direction: int,
    chained: bool,
    start: int,
    stop: int,
    block: Array,
) -> int:
    """Pass over the cells once, forwards or backwards; count those that fall."""
    # The neighbours at `pulls` are combined a block at a time. The one just before
    # each cell, if `chained`, is carried along in a register.
    changed = 0
    for done in range(0, stop - start, block.size):
        length = min(block.size, stop - start - done)
        at = start + done if direction > 0 else stop - done - length
        combine_streams(block, 0, level, pulls, pulls.size, at, max(length, lanes(level)), False)
        x = 0 if direction > 0 else length - 1
        carry = level[at + x - direction] if chained else block[x]
        for _ in range(length):
            carry = max(min(carry, block[x]) if chained else block[x], floor[at + x])
            changed += carry != level[at + x]
            level[at + x] = carry
            x += direction
    return changed


@kernel
def _enqueue_unstable(
    queue: Buckets, level: Array, floor: Array, pulls: Array, start: int, stop: int, block: Array
) -> None:
    """Lower each cell to its neighbours; only those that fall can lower others."""
    for at in range(start, stop, block.size):
        length = min(block.size, stop - at)
        combine_streams(block, 0, level, pulls, pulls.size, at, max(length, lanes(level)), False)
        for x in range(length):
            lowered = max(block[x], floor[at + x])
            if lowered < level[at + x]:
                level[at + x] = lowered
                push(queue, lowered, at + x)


@kernel
def _flood(
    queue: Buckets, level: Array, floor: Array, steps: Array, row: int, start: int, stop: int
) -> None:
    # Lowest first, so a cell that is lowered here is final: spirals cost no more.
    for _ in range(STEP_BUDGET):
        if not can_pop(queue, steps.size):
            break
        key, p = pop(queue, level, row)
        if level[p] != key:
            continue
        for k in range(steps.size):
            q = p + steps[k]
            lowered = max(key, floor[q])
            if lowered < level[q] and start <= q < stop:
                level[q] = lowered
                push(queue, lowered, q)


def _settle(grid: Grid, level: Array, floor: Array) -> None:
    steps, block_size = grid.steps, min(max(grid.row, _MIN_BLOCK), _MAX_BLOCK)
    pulls = np.append(0, -steps)
    bounds = [grid.origin + cut for cut in slab_bounds(grid.stop - grid.origin, 2, 1 << 27)]

    def flood_from(ranges: list[tuple[int, int]], start: int, stop: int) -> None:
        queue = RadixQueue(level.dtype, index_dtype(grid.size))
        block = np.empty(block_size, level.dtype)
        for first, last in ranges:
            for at in range(first, last, STEP_BUDGET):
                end = min(at + STEP_BUDGET, last)
                _enqueue_unstable(queue.reserve(end - at), level, floor, pulls, at, end, block)
        queue.drain(_flood, steps.size, level, floor, steps, grid.row, start, stop)

    def settle_slab(number: int) -> None:
        start, stop = bounds[number : number + 2]
        block = np.empty(block_size, level.dtype)
        sweeps = [
            (np.append(0, -steps[steps * direction > 1]), direction, direction in steps)
            for direction in (1, -1)
        ]
        for _ in range(_MAX_SWEEP_PAIRS):
            changed = [_sweep(level, floor, *sweep, start, stop, block) for sweep in sweeps]
            if changed[-1] * _QUEUE_COST < stop - start:
                break
        flood_from([(start, stop)], start, stop)

    run_tasks(settle_slab, len(bounds) - 1)
    if len(bounds) > 2:
        seams = [
            (max(cut - grid.origin, grid.origin), min(cut + grid.origin, grid.stop))
            for cut in bounds[1:-1]
        ]
        flood_from(seams, grid.origin, grid.stop)


def reconstruct(
    seed: Array, mask: Array, offsets: Array, *, dilate: bool, dtype: np.dtype | None = None
) -> Array:
    """Spread `seed` along `offsets` as far as `mask` allows.

    Both are checked and of one shape and dtype, and `seed` does not exceed
    `mask` in the direction in which it spreads.
    """
    out = np.empty(mask.shape, mask.dtype if dtype is None else dtype)
    if out.size == 0:
        return out
    grid = make_grid(mask.shape, offsets)
    keys = np.dtype(f"u{mask.itemsize}")
    level, floor = (grid.empty(keys, np.iinfo(keys).max, VECTOR_BYTES) for _ in range(2))
    result = grid.pixels(level)
    write_keys(seed, result, dilate)
    write_keys(mask, grid.pixels(floor), dilate)
    _settle(grid, level, floor)

    def decode(rows: slice) -> None:
        store_clipped(from_keys(result[rows], mask.dtype, dilate), out[rows])

    run_blocks(decode, out.shape)
    return out
