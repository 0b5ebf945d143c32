"""The minimum or maximum of an image under a footprint; see `flat_plan` for the method."""

import numpy as np

from .._core.arrays import aligned_empty, computable, readonly
from .._core.borders import fold
from .._core.jit import kernel, subroutine
from .._core.simd import copy, lanes
from .._core.threads import run_slabs
from .._core.typing import Array, Scalar, Shape
from .flat_plan import (
    AGE,
    BASE,
    COUNT,
    DEPTH,
    LOW,
    PADDED,
    SHIFT,
    SIZE,
    SPAN,
    STRIDE,
    TABLE,
    TILE,
    make_plan,
)
from .streams import combine_streams

# Rows of the integer scratch space. For each row of a padded slice: where it is
# read in the image (-1 for the constant) and written (-1 in the border). For each
# column outside the image: where it is read.
# For each table: where its newest slice is.
_STARTS, _ROW_SOURCE, _ROW_TARGET, _COLUMN, _NEWEST = range(5)


@kernel
def _map_tile(axes: Array, unit: int, border: int, tile: int, maps: Array) -> tuple[int, int]:
    """Fill the maps of one tile; return its number of rows, and its first column."""
    # The last tile of an axis moves back to overlap its neighbour, so all have one shape.
    last = len(axes) - 1
    rows, stride, left = 1, 1, 0
    maps[_ROW_SOURCE, 0] = maps[_ROW_TARGET, 0] = 0
    for axis in range(last, 0, -1):
        size, side = axes[axis, SIZE], axes[axis, TILE]
        across = (size + side - 1) // side
        corner = min(tile % across * side, size - side)
        tile //= across
        group, i = unit if axis == last else 1, axes[axis, PADDED]
        while i > 0:
            i -= 1
            position = corner + axes[axis, LOW] + i
            if axis == last and 0 <= position < size:
                i -= position  # these columns are copied as they lie
                continue
            seen = position
            if not 0 <= position < size:
                seen = fold(position // group, size // group, border) * group + position % group
            if axis == last:
                maps[_COLUMN, i] = seen
                continue
            for row in range(rows):
                source, target = maps[_ROW_SOURCE, row], maps[_ROW_TARGET, row]
                outside, unused = source < 0 or seen < 0, target < 0 or i >= side
                maps[_ROW_SOURCE, i * rows + row] = -1 if outside else source + seen * stride
                maps[_ROW_TARGET, i * rows + row] = -1 if unused else target + (corner + i) * stride
        if axis == last:
            left = corner
        else:
            rows *= axes[axis, PADDED]
        stride *= size
    return rows, left


@subroutine
def _load_row(
    work: Array, to: int, image: Array, row: int, maps: Array, start: int, stop: int, fill: Scalar
) -> None:
    """Fetch columns `start` to `stop` of a padded row one by one; a `row` below 0 is outside."""
    x = start
    while x < stop:
        column = maps[_COLUMN, x]
        work[to + x] = fill if row < 0 or column < 0 else image[row + column]
        x += 1


@kernel
def _filter_tile(
    image: Array,
    out: Array,
    axes: Array,
    tables: Array,
    streams: Array,
    height: int,
    tall: bool,
    slot: int,
    border: int,
    fill: Scalar,
    largest: bool,
    work: Array,
    maps: Array,
    rows: int,
    left: int,
    start: int,
    stop: int,
) -> None:
    """Compute output slices `start` to `stop` of the tile described by `maps`."""
    # After `loaded` slices, table t of the slice `age` steps back is in slot
    # (loaded - age) % depth of its ring. Counters find that without a division.
    last, vector, starts, newest = len(axes) - 1, lanes(work), maps[_STARTS], maps[_NEWEST]
    for t in range(len(tables)):
        newest[t] = tables[t, BASE] - slot
    depth = axes[0, SIZE]
    plane = image.size // depth
    width, padded, first = axes[last, TILE], axes[last, PADDED], left + axes[last, LOW]
    inside = min(max(-first, 0), padded)
    beyond = max(min(axes[last, SIZE] - first, padded), inside)
    spare = work.size - vector - slot
    ring = tables[len(tables) - 1, BASE]
    for loaded in range(stop - start + height - 1):
        z = fold(start + axes[0, LOW] + loaded, depth, border)
        for t in range(len(tables)):
            wraps = newest[t] + slot == tables[t, BASE] + tables[t, DEPTH] * slot
            newest[t] = tables[t, BASE] if wraps else newest[t] + slot
        to = newest[0]
        for row in range(rows):
            source = maps[_ROW_SOURCE, row]
            source = -1 if z < 0 or source < 0 else z * plane + source
            copied = beyond if source >= 0 else inside
            if copied > inside:
                copy(work, to + inside, image, source + first + inside, copied - inside)
            _load_row(work, to, image, source, maps, 0, inside, fill)
            _load_row(work, to, image, source, maps, copied, padded, fill)
            to += padded

        length = slot - vector
        for t in range(1, len(tables)):
            count = tables[t, COUNT]
            for k in range(count):
                starts[k] = min(k * tables[t, STRIDE], tables[t, SPAN])
            source, to = newest[t - 1], newest[t]
            length -= tables[t, SPAN]
            combine_streams(work, to, work, starts, count, source, max(length, vector), largest)

        if tall:
            # Slots up to `phase` hold the current block, whose extremum so far is in
            # `spare`. Later slots hold the suffix extrema of the block before.
            phase, count, length = loaded % height, 2, max(length, vector)
            starts[0] = ring + phase * slot
            starts[1] = spare if phase else ring
            combine_streams(work, spare, work, starts, count, 0, length, largest)
            if phase == height - 1:
                starts[0], starts[1] = 0, slot
                for to in range(ring + (height - 2) * slot, ring, -slot):
                    combine_streams(work, to, work, starts, count, to, length, largest)
            starts[0] = spare
            starts[1] = spare if phase == height - 1 else ring + (phase + 1) * slot
        if loaded < height - 1:
            continue
        if not tall:
            count = len(streams)
            for k in range(count):
                t = streams[k, TABLE]
                at = newest[t] - streams[k, AGE] * slot
                starts[k] = (
                    at + (at < tables[t, BASE]) * tables[t, DEPTH] * slot + streams[k, SHIFT]
                )

        corner = (start + loaded - height + 1) * plane + left
        for row in range(rows):
            if maps[_ROW_TARGET, row] < 0:
                continue
            to = corner + maps[_ROW_TARGET, row]
            if width >= vector:
                combine_streams(out, to, work, starts, count, row * padded, width, largest)
            else:
                short = spare + slot
                combine_streams(work, short, work, starts, count, row * padded, vector, largest)
                copy(out, to, work, short, width)


def flat_filter(
    image: Array,
    footprint: Array,
    center: Shape,
    *,
    largest: bool,
    border: int,
    fill: Scalar = 0,
    out: Array | None = None,
) -> Array:
    """Give the extremum of ``image[p + q - center]`` over the pixels q of a footprint.

    NaN is skipped. `image` is checked; `footprint` is boolean and not empty;
    `out` is C-contiguous, of the image's dtype, and shares no memory with it.
    """
    if out is None:
        out = np.empty(image.shape, image.dtype)
    if image.size == 0:
        return out
    source = readonly(computable(image))
    widened = source.itemsize != out.itemsize
    target = np.empty_like(source) if widened else computable(out).ravel()
    plan = make_plan(image.shape, source.itemsize, footprint, center)
    fill = source.dtype.type(fill)
    depth = int(plan.axes[0, SIZE])

    def filter_slices(start: int, stop: int) -> None:
        work = aligned_empty(plan.workspace, source.dtype)
        maps = np.empty((5, plan.indices), np.int64)
        for tile in range(start // depth, -(-stop // depth)):
            rows, left = _map_tile(plan.axes, plan.unit, border, tile, maps)
            _filter_tile(
                source, target, plan.axes, plan.tables, plan.streams, plan.height, plan.tall,
                plan.slot, border, fill, largest, work, maps, rows, left,
                max(start - tile * depth, 0), min(stop - tile * depth, depth),
            )  # fmt: skip

    run_slabs(filter_slices, plan.slices, plan.cost, plan.largest_slab)
    if widened:
        out[...] = target.reshape(out.shape)
    return out
