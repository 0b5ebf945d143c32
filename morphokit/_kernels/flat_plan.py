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

_REMEMBERED_PIXELS = 1 << 16  # larger footprints are planned anew each time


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


class _Program(NamedTuple):
    """The part of a plan that does not depend on the image's size."""

    recipes: list[tuple[int, int, int]]
    tables: Array  # the table of each stream
    ages: Array  # how many slices back it is read
    firsts: Array  # and at which pixel of the footprint
    depths: list[int]  # slices in the ring of each table
    tall: bool


def _program(pixels: bytes, sides: Shape) -> _Program:
    recipes, tables, firsts, tall = _decompose(np.frombuffer(pixels, bool).reshape(sides))
    ages = sides[0] - 1 - firsts[:, 0]
    depths = np.ones(len(recipes) + 1, np.int64)
    np.maximum.at(depths, tables, ages + 1)
    return _Program(recipes, tables, ages, firsts, depths.tolist(), tall)


def _trimmed(pixels: bytes, sides: Shape) -> tuple[bytes, Shape, Shape]:
    """Give the pixels, the sides and the corner of the box around a footprint's true pixels."""
    footprint = np.frombuffer(pixels, bool).reshape(sides)
    used = [
        np.flatnonzero(footprint.any(axis=(*range(axis), *range(axis + 1, len(sides)))))
        for axis in range(len(sides))
    ]
    footprint = footprint[tuple(slice(line[0], line[-1] + 1) for line in used)]
    return footprint.tobytes(), footprint.shape, tuple(int(line[0]) for line in used)


# Programs filter crops of many shapes by one footprint.
_remembered_program = functools.lru_cache(maxsize=64)(_program)
_remembered_trimmed = functools.lru_cache(maxsize=64)(_trimmed)


def _build(shape: Shape, itemsize: int, pixels: bytes, sides: Shape, center: Shape) -> Plan:
    is_small = len(pixels) <= _REMEMBERED_PIXELS
    pixels, sides, corner = (_remembered_trimmed if is_small else _trimmed)(pixels, sides)
    low = [first - middle for first, middle in zip(corner, center, strict=True)]

    # Short trailing axes that the footprint leaves alone join the rows.
    unit = 1
    lanes = VECTOR_BYTES // itemsize
    while len(shape) > 1 and sides[-1] == 1 and low[-1] == 0 and unit * shape[-1] < lanes:
        unit *= shape[-1]
        shape, sides, low = shape[:-1], sides[:-1], low[:-1]
    if len(shape) == 1:
        shape, sides, low = (1, *shape), (1, *sides), [0, *low]
    halo = [side - 1 for side in sides]
    shape, halo[-1], low[-1] = (*shape[:-1], shape[-1] * unit), halo[-1] * unit, low[-1] * unit

    program = (_remembered_program if is_small else _program)(pixels, sides)
    slots = sum(program.depths) + 1  # the last holds the running extremum of a tall box
    tile = _tile(shape, halo, unit, _RING_BYTES // (slots * itemsize), _MIN_ROW_BYTES // itemsize)
    padded = [side + gap for side, gap in zip(tile, halo, strict=True)]
    strides = [0, *(math.prod(padded[axis + 1 :]) for axis in range(1, len(shape) - 1)), unit]
    slot = -(-math.prod(padded[1:]) // lanes) * lanes + lanes

    tables = [(0, program.depths[0], 0, 0, 0)]
    for depth, (axis, have, length) in zip(program.depths[1:], program.recipes, strict=True):
        base = tables[-1][BASE] + tables[-1][DEPTH] * slot
        step = strides[axis]
        tables.append((base, depth, -(-length // have), have * step, (length - have) * step))
    streams = np.empty((len(program.tables), 3), np.int64)
    streams[:, TABLE] = program.tables
    streams[:, AGE] = program.ages
    streams[:, SHIFT] = program.firsts.dot(strides)
    tiles = math.prod(-(-size // side) for size, side in zip(shape[1:], tile[1:], strict=True))
    reads = (6 if program.tall else len(streams)) + sum(table[COUNT] + 2 for table in tables)
    return Plan(
        axes=np.array(list(zip(shape, tile, low, padded, strict=True)), np.int64),
        tables=np.array(tables, np.int64),
        streams=streams,
        height=halo[0] + 1,
        tall=program.tall,
        unit=unit,
        slot=slot,
        workspace=slots * slot + lanes,
        slices=tiles * shape[0],
        indices=max(len(streams), len(tables), _MAX_SHIFTS, padded[-1], math.prod(padded[1:-1])),
        cost=slot * reads * itemsize / 32,
    )


_remembered = functools.lru_cache(maxsize=128)(_build)


def make_plan(shape: Shape, itemsize: int, footprint: Array, center: Shape) -> Plan:
    """Plan a non-empty boolean footprint whose pixel `center` lies on the output pixel."""
    build = _remembered if footprint.size <= _REMEMBERED_PIXELS else _build
    return build(shape, itemsize, footprint.tobytes(), footprint.shape, center)
