"""The marker watershed: first in, first out within a level, and the level never falls.

One array of cells holds the whole state, so a pixel costs one cache line. A
cell below `base` is free and holds its key. Otherwise it holds ``base + label``,
where label 0 is masked out; the border holds the greatest value.
"""

import functools

import numpy as np

from .._core.arrays import dtype_range, index_dtype
from .._core.jit import inline, kernel, subroutine
from .._core.keys import key_range, to_keys
from .._core.neighbors import Grid
from .._core.ranks import write_ranks
from .._core.threads import STEP_BUDGET, run_blocks
from .._core.typing import Array, Scalar
from .heap_flooding import flood_through_ties
from .radix_queue import Buckets, RadixQueue, can_pop, pop, push

# With watershed lines: how a pixel counts when a neighbour looks for rival labels.
_WAITING, _SETTLED, _LINE = range(3)


def torus(grid: Grid, periodic: tuple[bool, ...]) -> Array | None:
    """Describe the axes that wrap around, for `neighbor`; None if there is none."""
    if not any(periodic):
        return None
    table = np.column_stack([grid.shape, grid.padded, grid.strides, periodic, grid.offsets.T])
    return np.ascontiguousarray(table, np.int64)


@subroutine
def _wrapped(p: int, k: int, wrap: Array, origin: int) -> int:
    """Give neighbour `k` of a cell across periodic borders, or a border cell."""
    q = origin
    for axis in range(len(wrap)):
        size, stride = wrap[axis, 0], wrap[axis, 2]
        position = (p - origin) // stride % wrap[axis, 1] + wrap[axis, 4 + k]
        if not (wrap[axis, 3] or 0 <= position < size):
            return 0
        q += position % size * stride
    return q


@inline
def neighbor(cells: Array, p: int, steps: Array, k: int, wrap: Array | None, origin: int) -> int:
    """Give the cell of neighbour `k`. Cell 0 is border whenever there are neighbours."""
    q = int(p + steps[k])
    if wrap is not None:
        if cells[q] == cells[0]:
            q = _wrapped(p, k, wrap, origin)
    return q


@kernel
def _enqueue_markers(
    queue: Buckets, cells: Array, steps: Array, positions: Array, keys: Array
) -> None:
    """Push the labelled cells at `positions` with their `keys`, if they can reach anything."""
    for i in range(positions.size):
        p = positions[i]
        for k in range(steps.size):
            if cells[p + steps[k]] != cells[p]:  # the inside of a marker has nothing to do
                push(queue, keys[i], p)
                break


@kernel
def _flood(
    queue: Buckets,
    cells: Array,
    steps: Array,
    row: int,
    base: Scalar,
    standing: Array | None,
    wrap: Array | None,
    origin: int,
) -> None:
    # A pixel takes the label of the first neighbour to reach it. Lines do not stop the
    # flood: they only blank the later of two touching pixels with different labels.
    for _ in range(STEP_BUDGET):
        if not can_pop(queue, steps.size):
            break
        level, p = pop(queue, cells, row)
        label = cells[p]
        contested = False
        for k in range(steps.size):
            q = neighbor(cells, p, steps, k, wrap, origin)
            cell = cells[q]
            if cell < base:
                cells[q] = label
                push(queue, max(cell, level), q)
            elif standing is not None:
                contested |= (standing[q] == _SETTLED) & (cell != label)
        if standing is not None:
            standing[p] = _LINE if contested else _SETTLED


@functools.cache
def _float_keys(dtype: np.dtype) -> tuple[int, int]:
    return key_range(np.array(dtype_range(dtype), dtype))


def _relief(image: Array, top_label: int) -> tuple[Array, int, int, np.dtype]:
    """Give an image, the least of its keys, `base`, and a dtype with room for the labels."""
    if image.dtype.kind == "f":
        low, high = _float_keys(image.dtype)
    else:
        low, high = key_range(image)
    for dtype in np.uint32, np.uint64:
        if high - low + 1 + top_label < np.iinfo(dtype).max:
            return image, low, high - low + 1, np.dtype(dtype)
    ranks = np.empty(image.shape, index_dtype(image.size))
    write_ranks(image, ranks)
    return _relief(ranks, top_label)


def flood_markers(
    grid: Grid,
    image: Array,
    markers: Array,
    mask: Array | None,
    lines: bool,
    wrap: Array | None,
    heap_ties: bool = False,
) -> Array:
    """Grow integer markers, which are 0 outside `mask`, over a non-empty checked image.

    Marker pixels of equal value start in raster order, or with `heap_ties` in scikit-image's.
    The latter takes neither `lines` nor `wrap`.
    """
    least, top_label = int(markers.min()), int(markers.max())
    if least < 0 or top_label >= 1 << 62:
        names = np.unique(np.append(markers[markers != 0], markers.dtype.type(0)))
        names = np.append(names[names == 0], names[names != 0])
        numbers = np.where(markers != 0, np.searchsorted(names[1:], markers) + 1, 0)
        return np.asarray(names[flood_markers(grid, image, numbers, mask, lines, wrap, heap_ties)])
    image, low, base, dtype = _relief(image, top_label)
    cells = grid.empty(dtype, np.iinfo(dtype).max)
    pixels = grid.pixels(cells)

    def fill(rows: slice) -> None:
        block = pixels[rows]
        block[...] = to_keys(image[rows]) - low
        taken = markers[rows] != 0 if mask is None else (markers[rows] != 0) | ~mask[rows]
        np.add(markers[rows], base, out=block, where=taken, dtype=dtype, casting="unsafe")

    run_blocks(fill, image.shape)
    queue = RadixQueue(dtype, index_dtype(grid.size))
    queue.reserve(image.size // 4)
    # Markers go in by blocks, which bounds the memory of their indices; a heap needs them all.
    block = image.size if heap_ties else STEP_BUDGET // 8
    for start in range(0, image.size, block):
        found = start + np.flatnonzero(markers.ravel()[start : start + block] != 0)
        positions = grid.locate(found)
        keys = (to_keys(image.take(found)) - low).astype(dtype)
        if heap_ties:
            levels, positions = flood_through_ties(grid, cells, base, positions, keys)
            keys = levels.astype(dtype)
        _enqueue_markers(queue.reserve(positions.size), cells, grid.steps, positions, keys)
    standing = np.zeros(grid.size, np.uint8) if lines else None
    if standing is not None:
        grid.pixels(standing)[...] = markers != 0
    arguments = cells, grid.steps, grid.row, dtype.type(base), standing, wrap, grid.origin
    queue.drain(_flood, grid.steps.size, *arguments)
    del queue
    out = np.empty(image.shape, markers.dtype)

    def read(rows: slice) -> None:
        np.subtract(np.maximum(pixels[rows], base), base, out=out[rows], casting="unsafe")
        if standing is not None:
            np.copyto(out[rows], markers[rows], where=grid.pixels(standing)[rows] == _LINE)

    run_blocks(read, image.shape)
    return out
