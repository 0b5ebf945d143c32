"""Binary erosion on images with 64 pixels to a word.

The image and its border form one string of bits, in which every neighbour is a fixed number of
bits away. *Table* k is the erosion by a run of ``2**k`` pixels along a row, so any run of the
structure is covered by two shifts of one table.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.threads import run_slabs
from .._core.typing import Array, Shape

_WORD = np.dtype("<u8")
_FULL = np.uint64(2**64 - 1)
_BLOCK = 512  # words that stay in the first cache while all shifts are applied


class Runs(NamedTuple):
    """A structure as overlapping runs along the last axis, whose lengths are powers of two."""

    offsets: Array  # of the first pixel of each run, from the centre
    tables: Array  # the base-2 logarithm of each length
    table_count: int
    reach: Shape  # the greatest distance of a pixel from the centre, along each axis


def _cut_into_runs(structure: Array, center: Shape) -> Runs:
    edges = np.diff(structure.astype(np.int8), prepend=0, append=0)
    heads = np.argwhere(edges > 0)
    lengths = np.argwhere(edges < 0)[:, -1] - heads[:, -1]
    tables = np.frexp(lengths)[1].astype(np.int64) - 1
    excess = lengths - (1 << tables)
    tails = heads[excess > 0]
    tails[:, -1] += excess[excess > 0]
    sides = structure.shape
    return Runs(
        offsets=np.concatenate([heads, tails]) - center,
        tables=np.concatenate([tables, tables[excess > 0]]),
        table_count=int(tables.max(initial=0)) + 1,
        reach=tuple(max(at, side - 1 - at) for at, side in zip(center, sides, strict=True)),
    )


@functools.lru_cache(maxsize=64)
def _remembered_runs(pixels: bytes, shape: Shape, center: Shape) -> Runs:
    return _cut_into_runs(np.frombuffer(pixels, bool).reshape(shape), center)


def runs_of(structure: Array, center: Shape) -> Runs:
    """Prepare a boolean structure whose pixel `center` lies on the output pixel."""
    if structure.size > 1 << 16:
        return _cut_into_runs(structure, center)
    return _remembered_runs(structure.tobytes(), structure.shape, center)


@kernel
def _intersect_shifts(words: Array, shifts: Array, out: Array, start: int, stop: int) -> None:
    """Set ``out[start:stop]`` to the AND of the bits of `words` that lie `shifts` further on."""
    for first in range(start, stop, _BLOCK):
        block = out[first : min(first + _BLOCK, stop)]
        for i in range(block.size):
            block[i] = _FULL
        for shift in shifts:
            source = words[first + (shift >> 6) :]
            down = np.uint64(shift & 63)
            up = np.uint64(-shift & 63)
            if down == 0:
                for i in range(block.size):
                    block[i] &= source[i]
            else:
                for i in range(block.size):
                    block[i] &= (source[i] >> down) | (source[i + 1] << up)


@kernel
def _take_free_bits(state: Array, new: Array, free: Array) -> bool:
    """Copy the bits of `new` that are set in `free` to `state`; tell whether any changed."""
    changes = np.uint64(0)
    for i in range(state.size):
        change = (state[i] ^ new[i]) & free[i]
        state[i] ^= change
        changes |= change
    return bool(changes)


class PackedGrid:
    """The layout in words of an image with a border of some `reach`.

    Each axis is lengthened by the reach. That one gap serves as the border on both sides, and a
    margin does at the two ends.
    """

    def __init__(self, shape: Shape, reach: Shape) -> None:
        self._shape = shape
        padded = [side + gap for side, gap in zip(shape, reach, strict=True)]
        padded[-1] = -(-padded[-1] // 64)
        self._padded = padded
        self._size = math.prod(padded)
        strides = [64 * math.prod(padded[axis + 1 :]) for axis in range(len(shape) - 1)] + [1]
        self._strides = np.array(strides)
        farthest = sum([gap * stride for gap, stride in zip(reach, strides, strict=True)])
        self._margin = farthest // 64 + 2
        self._pixels = (*map(slice, shape[:-1]), slice(-(-shape[-1] // 8)))
        self.inside = self._from_bytes(np.packbits(np.ones(shape[-1], bool), bitorder="little"))

    def _bytes(self, words: Array) -> Array:
        return words.reshape(self._padded).view(np.uint8)[self._pixels]

    def _from_bytes(self, rows: Array) -> Array:
        words = np.zeros(self._size, _WORD)
        self._bytes(words)[...] = rows
        return words

    def pack(self, image: Array) -> Array:
        """Give the words of an image: set bits for its non-zero pixels, and clear ones around."""
        pixels = image if image.dtype.kind == "b" or image.itemsize == 1 else image != 0
        return self._from_bytes(np.packbits(pixels, axis=-1, bitorder="little"))

    def unpack(self, words: Array) -> Array:
        """Give the boolean image that some words hold."""
        rows = self._bytes(words)
        return np.unpackbits(rows, axis=-1, count=self._shape[-1], bitorder="little").view(bool)

    def erode(
        self, words: Array, runs: Runs, border: bool, rounds: int, free: Array
    ) -> tuple[Array, bool]:
        """Erode up to `rounds` times, changing only the `free` pixels.

        Give the new words, and whether the last round still changed them.
        """
        size = self._size
        margin = self._margin
        length = size + 2 * margin
        # The spare words at the end are read only for bits that no output depends on.
        tables = np.empty(runs.table_count * length + margin, _WORD)
        tables[:length] = _FULL if border else 0
        state = tables[margin : margin + size]
        if border:
            np.bitwise_or(words, ~self.inside, out=state)
        else:
            np.bitwise_and(words, self.inside, out=state)
        shifts = runs.offsets.dot(self._strides) + 64 * (runs.tables * length + margin)
        eroded = np.empty(size, _WORD)
        intersect = functools.partial(_intersect_shifts, tables, shifts, eroded)
        for _ in range(rounds):
            for k in range(1, runs.table_count):
                halves = np.array([0, 1 << (k - 1)])
                table = tables[k * length : (k + 1) * length]
                _intersect_shifts(tables[(k - 1) * length :], halves, table, 0, length)
            run_slabs(intersect, size, shifts.size / 2)
            if not _take_free_bits(state, eroded, free):
                return state, False
        return state, True
