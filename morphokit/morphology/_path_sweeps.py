"""The path opening along one direction, by vectorised sweeps (eq. 9 of Buckley and Talbot).

A sweep goes slice by slice. Its state holds, for each length and each number of missing
pixels, the best value of a path that ends at each cell of the slice. The opening joins the
paths before a cell with those after it, so the states of the backward sweep are needed in
forward order. Rather than all of them, a few are kept, and the rest computed again.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from .._core.arrays import aligned_empty
from .._core.jit import kernel
from .._core.simd import VECTOR_BYTES, lanes, load, maximum, minimum, splat, store
from .._core.typing import Array, Scalar

_ADVANCE, _SAVE, _JOIN = range(3)
#: Kept states may take this many times the bytes of the image, or this many bytes.
_MEMORY_FACTOR, _MEMORY_FLOOR = 4, 8 << 20


class _Layout(NamedTuple):
    keys: Array  # slices of `slot` cells, 0 in the border
    inside: Array  # one slice: the greatest key on pixels, 0 in the border
    top: Scalar
    slot: int
    margin: int
    length: int
    spare: int  # one more than the pixels that may be missing


@kernel
def _sweep(
    layout: _Layout, steps: Array, state: Array, starts: Array, z: int, count: int, way: int,
    mode: int, saved: Array, first: int, out: Array,
) -> None:  # fmt: skip
    """Take `count` slices from `z` on. `saved` holds the backward paths from slice `first` on."""
    # Slice z has the half z % 2 of `state`, whose plane (n, k) is for paths of n + 1 pixels.
    keys, inside, top, slot, margin, length, spare = layout
    vector, planes = lanes(keys), length * spare
    for _ in range(count):
        for plane in range(planes):
            for j in range(len(steps)):
                half = (z - steps[j, 0]) & 1
                starts[j] = (half * planes + plane - spare) * slot - way * steps[j, 1]
            to = ((z & 1) * planes + plane) * slot
            kept = ((z - first) * planes + (plane if mode == _SAVE else planes - 1 - plane)) * slot
            for x in range(margin, slot - margin, vector):
                before = splat(keys, top)
                if plane >= spare:
                    before = load(state, starts[0] + x)
                    for j in range(1, len(steps)):
                        before = maximum(before, load(state, starts[j] + x))
                here = minimum(before, load(keys, z * slot + x))
                if mode == _SAVE:
                    store(saved, kept + x, before)
                elif mode == _JOIN:
                    whole = minimum(here, load(saved, kept + x))
                    store(out, z * slot + x, maximum(whole, load(out, z * slot + x)))
                if spare > 1:  # a path with this pixel missing waits in the next plane
                    if plane % spare:
                        here = maximum(here, load(state, to + x))
                    if (plane + 1) % spare:
                        store(state, to + slot + x, minimum(before, load(inside, x)))
                store(state, to + x, here)
        z += way


def open_along(keys: Array, offsets: Array, length: int, missing: int) -> Array:
    """Open unsigned keys by the paths with these steps, which go 0 or 1 along the first axis.

    Where no path passes, the result is 0.
    """
    depth, padded = len(keys), [side + 1 for side in keys.shape[1:]]
    strides = np.array([math.prod(padded[axis + 1 :]) for axis in range(len(padded))], np.int64)
    vector = VECTOR_BYTES // keys.itemsize
    margin, body = (
        -(-int(cells) // vector) * vector for cells in (strides.sum(), math.prod(padded))
    )
    slot, top = body + 2 * margin, keys.dtype.type(np.iinfo(keys.dtype).max)

    def blank(count: int) -> Array:
        cells = aligned_empty(count * slot, keys.dtype)
        cells.fill(0)
        return cells

    def pixels(cells: Array) -> Array:
        rows = cells.reshape(-1, slot)[:, margin : margin + math.prod(padded)]
        return rows.reshape(-1, *padded)[(slice(None), *map(slice, keys.shape[1:]))]

    layout, out = (
        _Layout(blank(depth), blank(1), top, slot, margin, length, missing + 1),
        blank(depth),
    )
    pixels(layout.keys)[...], pixels(layout.inside)[...] = keys, top
    steps, planes = (
        np.column_stack([offsets[:, 0], offsets[:, 1:] @ strides]),
        length * (missing + 1),
    )
    room = max(_MEMORY_FACTOR * keys.nbytes, _MEMORY_FLOOR) / (planes * slot * keys.itemsize)
    tiers = next((n for n in range(1, 12) if (2 * n - 1) * depth ** (1 / n) <= room), 12)
    fan = max(math.ceil(depth ** (1 / tiers)), 2)
    forward, starts = blank(2 * planes), np.empty(len(steps), np.int64)
    saved = aligned_empty(fan * planes * slot, keys.dtype)

    def solve(start: int, stop: int, backward: Array) -> None:
        """Finish some slices, given the backward state after the slice `stop`."""
        if stop - start <= fan:
            _sweep(
                layout,
                steps,
                backward,
                starts,
                stop - 1,
                stop - start,
                -1,
                _SAVE,
                saved,
                start,
                out,
            )
            _sweep(layout, steps, forward, starts, start, stop - start, 1, _JOIN, saved, start, out)
            return
        cuts, states = [start + (stop - start) * k // fan for k in range(fan + 1)], [backward]
        for low, high in zip(cuts[-2:0:-1], cuts[:1:-1], strict=True):
            states.append(aligned_empty(backward.size, keys.dtype))
            states[-1][...] = states[-2]
            _sweep(
                layout, steps, states[-1], starts, high - 1, high - low, -1, _ADVANCE, saved, 0, out
            )
        for low, high in itertools.pairwise(cuts):
            solve(low, high, states.pop())

    solve(0, depth, blank(2 * planes))
    return pixels(out)
