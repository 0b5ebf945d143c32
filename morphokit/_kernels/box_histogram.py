"""Rank filters of 8-bit images by boxes, in a time that does not grow with the box.

Each column of a patch keeps the histogram of its part of the window, and the window's histogram is
the sum of some of these (Perreault and Hebert, 2007). A histogram has a coarse vector, for the high
four bits of the level, and a fine vector for each coarse bin. All hold running totals, so one
comparison finds a rank. The window brings a fine vector up to date only when it needs it.
"""

from typing import NamedTuple

import numpy as np

from .._core.arrays import aligned_empty, bits
from .._core.jit import inline, kernel
from .._core.simd import count_bits, exceed, load, splat, store
from .._core.typing import Array
from .level_tiles import CORNER, HEIGHT, TARGET, TILE, WIDTH, Tiles, Tiling
from .rank_vectors import minus, plus
from .windows import Windows, flat_offsets

_BINS = 16  # of a vector
_UNCOUNTED = _BINS  # the fine vector that absent pixels go to
_COARSE = _UNCOUNTED + 1
_VECTORS = _COARSE + 1
_LEAST_TILE_SIDE = 256
#: Row k adds one to the totals from bin k on; the last row adds nothing.
_INCREMENTS = np.triu(np.ones((_BINS + 1, _BINS), np.int32)).ravel()


class _Box(NamedTuple):
    """The shape of a window, and the scratch space of one thread."""

    height: int
    width: int
    planes: Array  # the offsets of the window's planes, one in two dimensions
    increments: Array
    columns: Array  # vector v of column x starts at ``(v * capacity + x) * _BINS``
    capacity: int
    fine: Array  # the window's fine vectors
    fine_at: Array  # the column at which each was last right
    coarse: Array  # a zero, and then the window's coarse vector


@inline
def _count_row(tiles: Tiles, box: _Box, start: int, length: int, entering: bool) -> None:
    """Add a row of pixels, in each plane, to the columns, or remove it."""
    for plane in range(box.planes.size):
        first = start + box.planes[plane]
        for x in range(length):
            level = tiles.levels[first + x]
            high = _UNCOUNTED if level == tiles.absent else level >> 4
            for vector, bin_ in ((_COARSE, high), (high, level & 15)):
                at = (vector * box.capacity + x) * _BINS
                totals = load(box.columns, at)
                ones = load(box.increments, bin_ * _BINS)
                store(box.columns, at, plus(totals, ones) if entering else minus(totals, ones))


@inline
def _fine_bin(box: _Box, high: int, x: int, rank: int) -> int:
    """Find `rank` among the pixels of one coarse bin, in the window that starts at column `x`."""
    first = high * box.capacity
    if 2 * (x - box.fine_at[high]) > box.width:
        totals = splat(box.fine, 0)
        for column in range(first + x, first + x + box.width):
            totals = plus(totals, load(box.columns, column * _BINS))
    else:
        totals = load(box.fine, high * _BINS)
        for column in range(first + box.fine_at[high], first + x):
            entering = load(box.columns, (column + box.width) * _BINS)
            totals = plus(totals, minus(entering, load(box.columns, column * _BINS)))
    store(box.fine, high * _BINS, totals)
    box.fine_at[high] = x
    return _BINS - count_bits(exceed(totals, splat(box.fine, rank)))


@inline
def _select_row(
    box: _Box, width: int, ranks: Array, values: Array, out: Array, at: int, step: int
) -> None:
    """Write a row of `width` results, `step` apart, from columns that are up to date."""
    first = _COARSE * box.capacity
    totals = splat(box.fine, 0)
    for column in range(first, first + box.width - 1):
        totals = plus(totals, load(box.columns, column * _BINS))
    for high in range(_BINS):
        box.fine_at[high] = -box.width
    for x in range(width):
        totals = plus(totals, load(box.columns, (first + x + box.width - 1) * _BINS))
        store(box.coarse, 1, totals)
        rank = ranks[box.coarse[_BINS]]
        if rank < 0:
            out[at + x * step] = 0
        else:
            high = _BINS - count_bits(exceed(totals, splat(box.fine, rank)))
            low = _fine_bin(box, high, x, rank - box.coarse[high])
            out[at + x * step] = values[high * _BINS + low]
        totals = minus(totals, load(box.columns, (first + x) * _BINS))


@kernel
def _select_in_boxes(tiles: Tiles, box: _Box, ranks: Array, out: Array) -> None:
    """Write to `out` the value of rank ``ranks[population]`` in each window, or 0 for rank -1."""
    for patch in range(len(tiles.patches)):
        corner = tiles.patches[patch, CORNER]
        width = tiles.patches[patch, WIDTH]
        values = tiles.values[tiles.patches[patch, TILE]]
        length = width + box.width - 1
        for k in range(box.columns.size):
            box.columns[k] = 0
        for y in range(1 - box.height, tiles.patches[patch, HEIGHT]):
            _count_row(tiles, box, corner + (y + box.height - 1) * tiles.pitch, length, True)
            if y >= 0:
                at = tiles.patches[patch, TARGET] + y * tiles.row_step
                _select_row(box, width, ranks, values, out, at, tiles.column_step)
                _count_row(tiles, box, corner + y * tiles.pitch, length, False)


def box_filter(image: Array, windows: Windows, mask: Array | bool | None, ranks: Array) -> Array:
    """Give the value of rank ``ranks[population]`` in each window of a full footprint.

    The image has one byte a pixel, and `mask` is that of `Tiling`.
    """
    out = np.empty(image.shape, image.dtype)
    tiling = Tiling(image, windows, mask, _LEAST_TILE_SIDE)
    height, width = tiling.footprint.shape[-2:]
    planes = flat_offsets(tiling.footprint[..., :1, :1], tiling.tile_shape)
    capacity = int(tiling.tile_shape[-1]) | 1  # odd, so that vectors spread over the cache

    def select(tiles: Tiles) -> None:
        box = _Box(
            height,
            width,
            planes,
            _INCREMENTS,
            columns=aligned_empty(_VECTORS * capacity * _BINS, _INCREMENTS.dtype),
            capacity=capacity,
            fine=np.empty(_BINS * _BINS, np.int32),
            fine_at=np.empty(_BINS, np.int64),
            coarse=np.zeros(_BINS + 1, np.int32),
        )
        _select_in_boxes(tiles, box, ranks, bits(out).ravel())

    tiling.run(select)
    return out
