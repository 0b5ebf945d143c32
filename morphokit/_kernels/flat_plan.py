"""Turn a footprint into a program for the flat-filter kernel.

The kernel walks along the first axis. It copies one *slice* of a tile of the
image, with its border, into a flat buffer, and derives *tables* from it: the
extremum of 2, 4, ... consecutive pixels. A ring keeps the tables of the last
few slices, and an output slice is the extremum of *streams* read from them.

* Any footprint is cut into chords, one stream each (Urbach and Wilkinson).
* A box needs a single table, made axis by axis.
* A tall box does not read one stream per slice, but two in all (van Herk;
  Gil and Werman).
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from .._core.simd import VECTOR_BYTES
from .._core.threads import MAX_SLAB
from .._core.typing import Array, Shape

#: Columns of `Plan.axes`.
SIZE, TILE, LOW, PADDED = range(4)
#: Columns of `Plan.tables`. A table combines COUNT shifts of the one before it,
#: STRIDE apart except for the last, which is at SPAN.
BASE, DEPTH, COUNT, STRIDE, SPAN = range(5)
#: Columns of `Plan.streams`.
TABLE, AGE, SHIFT = range(3)

# The crossovers below were found by timing each alternative on 2048x2048 and
# 192**3 images of 1 and 4 bytes a pixel, on a processor with 1 MiB of L2 cache.
_RING_BYTES = 384 << 10  # tiles shrink until the ring is this small
_MIN_ROW_BYTES = 1024  # but rows stay long enough to repay their set-up
_TALL_FROM = 8  # slices from which running extrema beat one stream per slice
_EXACT_TABLES_UP_TO = 24  # beyond, tables of powers of two only: two streams a chord
_MAX_SHIFTS = 4  # a table is at most this many times longer than its parent


class Plan(NamedTuple):
    """A footprint, prepared for one image shape and pixel width."""

    axes: Array  # per axis: image size, tile size, lowest offset, tile size with border
    tables: Array
    streams: Array
    height: int  # extent of the footprint along the first axis
    tall: bool
    unit: int  # trailing pixels that move as one, such as colour channels
    slot: int  # elements in the buffer of one slice
    workspace: int  # elements in all buffers
    slices: int  # output slices in all tiles together
    indices: int  # elements of integer scratch space
    cost: float  # of one output slice, in pixels of a simple pass

    @property
    def largest_slab(self) -> int:
        """Give a slab size that repays loading the slices above its first output."""
        return max(4 * MAX_SLAB, int(4 * self.height * self.cost))


def _chords(footprint: Array, axis: int) -> tuple[Array, Array]:
    """Give the first pixel and the length of each run along an axis."""
    edges = np.diff(np.moveaxis(footprint, axis, -1).astype(np.int8), prepend=0, append=0)
    firsts, ends = np.argwhere(edges > 0), np.argwhere(edges < 0)
    back = np.argsort([*range(axis), *range(axis + 1, footprint.ndim), axis])
    return firsts[:, back], ends[:, -1] - firsts[:, -1]


def _grow(recipes: list[tuple[int, int, int]], axis: int, have: int, want: int) -> None:
    """Append tables, each made from the last, until runs along `axis` are `want` long."""
    while have < want:
        longer = min(want, _MAX_SHIFTS * have)
        recipes.append((axis, have, longer))
        have = longer


def _decompose(footprint: Array) -> tuple[list[tuple[int, int, int]], Array, Array, bool]:
    """Give the table recipes, the table and position of each stream, and tallness."""
    recipes: list[tuple[int, int, int]] = []
    if footprint.all():
        for axis in range(footprint.ndim - 1, 0, -1):
            _grow(recipes, axis, 1, footprint.shape[axis])
        firsts = np.zeros((len(footprint), footprint.ndim), np.int64)
        firsts[:, 0] = np.arange(len(footprint))
        return recipes, np.full(len(firsts), len(recipes)), firsts, len(footprint) >= _TALL_FROM

    options = {axis: _chords(footprint, axis) for axis in range(footprint.ndim - 1, 0, -1)}
    axis = min(options, key=lambda axis: len(options[axis][1]))
    firsts, lengths = options[axis]
    if len(np.unique(lengths)) > _EXACT_TABLES_UP_TO:
        powers = 1 << (np.frexp(lengths)[1].astype(np.int64) - 1)
        tails = firsts[lengths > powers]
        tails[:, axis] += (lengths - powers)[lengths > powers]
        firsts = np.concatenate([firsts, tails])
        lengths = np.concatenate([powers, powers[lengths > powers]])
    table_of = np.zeros(lengths.max() + 1, np.int64)
    have = 1
    for length in np.unique(lengths).tolist():
        _grow(recipes, axis, have, length)
        table_of[length], have = len(recipes), length
    return recipes, table_of[lengths], firsts, False


def _tile(shape: Shape, halo: list[int], unit: int, budget: int, min_row: int) -> list[int]:
    """Halve the sides of a slice until it fits the budget or is mostly border."""
    tile = list(shape)
    least = [max(3 * gap, 1) for gap in halo]
    least[-1] = max(least[-1], min_row, unit)
    for axis in range(1, len(shape)):
        pieces = 1
        while (
            math.prod(side + gap for side, gap in zip(tile[1:], halo[1:], strict=True)) > budget
            and tile[axis] >= 2 * least[axis]
        ):
            pieces *= 2
            tile[axis] = -(-shape[axis] // pieces)
    return tile


def _build(shape: Shape, itemsize: int, footprint: Array, center: Shape) -> Plan:
    if len(shape) == 1:
        shape, footprint, center = (1, *shape), footprint[np.newaxis], (0, *center)
    used = [
        np.flatnonzero(footprint.any(axis=(*range(axis), *range(axis + 1, len(shape)))))
        for axis in range(len(shape))
    ]
    footprint = footprint[tuple(slice(line[0], line[-1] + 1) for line in used)]
    low = [int(line[0]) - middle for line, middle in zip(used, center, strict=True)]

    # Short trailing axes that the footprint leaves alone join the rows.
    unit, lanes = 1, VECTOR_BYTES // itemsize
    while len(shape) > 1 and footprint.shape[-1] == 1 and low[-1] == 0 and unit * shape[-1] < lanes:
        unit, shape, footprint, low = unit * shape[-1], shape[:-1], footprint[..., 0], low[:-1]
    if len(shape) == 1:
        shape, footprint, low = (1, *shape), footprint[np.newaxis], [0, *low]
    halo = [side - 1 for side in footprint.shape]
    shape, halo[-1], low[-1] = (*shape[:-1], shape[-1] * unit), halo[-1] * unit, low[-1] * unit

    recipes, stream_tables, firsts, tall = _decompose(footprint)
    ages = halo[0] - firsts[:, 0]
    depths = np.ones(len(recipes) + 1, np.int64)
    np.maximum.at(depths, stream_tables, ages + 1)
    slots = int(depths.sum()) + 1  # the last holds the running extremum of a tall box

    tile = _tile(shape, halo, unit, _RING_BYTES // (slots * itemsize), _MIN_ROW_BYTES // itemsize)
    padded = [side + gap for side, gap in zip(tile, halo, strict=True)]
    strides = [0, *(math.prod(padded[axis + 1 :]) for axis in range(1, len(shape) - 1)), unit]
    slot = -(-math.prod(padded[1:]) // lanes) * lanes + lanes

    tables = np.zeros((len(depths), 5), np.int64)
    tables[:, BASE], tables[:, DEPTH] = (np.cumsum(depths) - depths) * slot, depths
    for table, (axis, have, length) in enumerate(recipes, 1):
        step = strides[axis]
        tables[table, COUNT:] = -(-length // have), have * step, (length - have) * step
    streams = np.ascontiguousarray(np.column_stack([stream_tables, ages, firsts @ strides]))
    tiles = math.prod(-(-size // side) for size, side in zip(shape[1:], tile[1:], strict=True))
    reads = (6 if tall else len(streams)) + int(tables[:, COUNT].sum()) + 2 * len(tables)
    return Plan(
        axes=np.ascontiguousarray(np.array([shape, tile, low, padded], np.int64).T),
        tables=tables,
        streams=streams,
        height=halo[0] + 1,
        tall=tall,
        unit=unit,
        slot=slot,
        workspace=slots * slot + lanes,
        slices=tiles * shape[0],
        indices=max(len(streams), len(tables), _MAX_SHIFTS, padded[-1], math.prod(padded[1:-1])),
        cost=slot * reads * itemsize / 32,
    )


@functools.lru_cache(maxsize=128)
def _remembered(shape: Shape, itemsize: int, pixels: bytes, sides: Shape, center: Shape) -> Plan:
    return _build(shape, itemsize, np.frombuffer(pixels, bool).reshape(sides), center)


def make_plan(shape: Shape, itemsize: int, footprint: Array, center: Shape) -> Plan:
    """Plan a non-empty boolean footprint whose pixel `center` lies on the output pixel."""
    if footprint.size > 1 << 16:
        return _build(shape, itemsize, footprint, center)
    return _remembered(shape, itemsize, footprint.tobytes(), footprint.shape, center)
