"""Thresholds from the mean and standard deviation in a box, through streamed integral images.

The integrals of the mirrored image and of its square are summed in doubles, axis after axis, as
scikit-image sums them. Only the few planes that a box spans are kept.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import readonly
from .._core.borders import MIRROR, fold
from .._core.jit import inline, kernel, subroutine
from .._core.simd import add, load, store
from .._core.threads import MAX_SLAB, run_tasks, slab_bounds, worker_count
from .._core.typing import Array, Shape
from .._kernels.lines import (
    LANES,
    blank_lines,
    extend_line,
    line_pitch,
    narrowed,
    read_line,
    subtract,
)

#: Cost of a pixel, in those of a simple pass.
_COST = 8


class _Geometry(NamedTuple):
    """A volume and its box. A 2-D image is a volume of height 1 whose box has height 0."""

    depth: int
    height: int
    width: int
    box_depth: int
    box_height: int
    box_width: int
    pitch: int  # each line of sums is followed, at this distance, by the sums of the squares


@inline
def _accumulate(sums: Array, to: int, lines: Array, at: int, count: int) -> None:
    for step in range((count + LANES - 1) // LANES):
        x = step * LANES
        store(sums, to + x, add(load(sums, to + x), load(lines, at + x)))


@subroutine
def _add_corners(ring: Array, near: int, far: int, box: _Geometry, sums: Array) -> None:
    """Add the four corners of each rectangle between two lines of integrals to `sums`."""
    for step in range((box.pitch + box.width + LANES - 1) // LANES):
        x = step * LANES
        total = add(load(sums, x), load(ring, near + x))
        total = subtract(total, load(ring, near + x + box.box_width))
        total = subtract(total, load(ring, far + x))
        store(sums, x, add(total, load(ring, far + x + box.box_width)))


@inline
def _write_thresholds(
    sums: Array, box: _Geometry, constants: Array, is_sauvola: bool, target: Array, to: int
) -> None:
    """Turn one row of box sums into thresholds, in the precision of `target`."""
    area = constants[0]
    k = constants[1]
    r = constants[2]
    zero = narrowed(target, 0.0)
    one = narrowed(target, 1.0)
    for x in range(box.width):
        mean = narrowed(target, sums[x]) / area
        variance = narrowed(target, sums[box.pitch + x]) / area - mean * mean
        deviation = np.sqrt(zero if variance < zero else variance)
        if is_sauvola:
            target[to + x] = mean * (one + k * (deviation / r - one))
        else:
            target[to + x] = mean - k * deviation


@kernel
def _stream_planes(
    source: Array,
    target: Array,
    box: _Geometry,
    constants: Array,
    is_sauvola: bool,
    first: int,
    start: int,
    stop: int,
    columns: Array,
    ring: Array,
    lines: Array,
    sums: Array,
) -> None:
    """Integrate the padded planes from `start` to `stop`; write those of `target` from `first`.

    Between calls, `columns` keeps the sums along the first axis and `ring` the latest planes of
    the integrals. `lines` and `sums` are scratch space. `constants` holds the area of the box,
    k and r.
    """
    rows = box.height + box.box_height
    length = box.width + box.box_width
    pair = 2 * box.pitch
    lead = box.box_width // 2 + 1
    for z in range(start, stop):
        plane = fold(z - box.box_depth // 2 - 1, box.depth, MIRROR)
        newest = z % (box.box_depth + 1) * rows * pair
        for y in range(rows):
            row = plane * box.height + fold(y - box.box_height // 2 - 1, box.height, MIRROR)
            read_line(source, row * box.width, box.width, 1.0, 0.0, lines, lead)
            extend_line(lines, lead, box.width, 1, lead, MIRROR, 0.0)
            for x in range(length):
                value = narrowed(target, lines[x])
                lines[box.pitch + x] = value * value
            _accumulate(columns, y * pair, lines, 0, pair)
            if z < first:
                continue
            if y == 0:
                partial = columns
            else:
                if y == 1:
                    read_line(columns, 0, pair, 1.0, 0.0, sums, 0)
                _accumulate(sums, 0, columns, y * pair, pair)
                partial = sums
            to = newest + y * pair
            total = 0.0
            total_of_squares = 0.0
            for x in range(length):
                total += partial[x]
                total_of_squares += partial[box.pitch + x]
                ring[to + x] = total
                ring[to + box.pitch + x] = total_of_squares
        if z < first + box.box_depth:
            continue
        oldest = (z + 1) % (box.box_depth + 1) * rows * pair
        for y in range(box.height):
            for x in range(pair):
                sums[x] = 0.0
            if box.box_height == 0:
                _add_corners(ring, oldest, newest, box, sums)
            else:
                near = y * pair
                far = near + box.box_height * pair
                _add_corners(ring, oldest + near, oldest + far, box, sums)
                for x in range(pair):
                    sums[x] = -sums[x]
                _add_corners(ring, newest + near, newest + far, box, sums)
            to = ((z - box.box_depth) * box.height + y) * box.width
            _write_thresholds(sums, box, constants, is_sauvola, target, to)


def _sums_are_exact(image: Array, sides: Shape) -> bool:
    """Tell whether no integral can be rounded, so that it may start at any plane."""
    padded_size = math.prod(size + side for size, side in zip(image.shape, sides, strict=True))
    return image.dtype.kind == "u" and int(np.iinfo(image.dtype).max) ** 2 * padded_size < 2**53


def moment_thresholds(
    image: Array, sides: Shape, dtype: np.dtype[Any], k: float, r: float | None
) -> Array:
    """Give Sauvola's thresholds, or without `r` Niblack's, of a contiguous 2-D or 3-D image."""
    pitch = line_pitch(image.shape[-1] + sides[-1] + 1)
    if image.ndim == 2:
        box = _Geometry(image.shape[0], 1, image.shape[1], sides[0], 0, sides[1], pitch)
    else:
        box = _Geometry._make([*image.shape, *sides, pitch])
    result = np.empty(image.shape, dtype)
    constants = np.array([math.prod(sides), k, 1 if r is None else r], dtype)
    arguments = readonly(image), result.ravel(), box, constants, r is not None
    plane_size = (box.height + box.box_height) * 2 * pitch
    planes_per_call = max(MAX_SLAB // (_COST * plane_size), 1)
    is_exact = _sums_are_exact(image, sides)
    # Each thread has a ring, and has to fill it before it writes anything.
    useful = len(slab_bounds(box.depth, _COST * box.height * box.width)) - 1
    threads = max(min(useful, worker_count(), box.depth // box.box_depth), 1)
    bounds = [box.depth * number // threads for number in range(threads + 1)]
    scratch_sizes = plane_size, (box.box_depth + 1) * plane_size + LANES, 2 * pitch, 2 * pitch
    scratch = [[blank_lines(size) for size in scratch_sizes] for _ in range(threads)]
    pending = [
        range(first if is_exact else 0, stop + box.box_depth)
        for first, stop in itertools.pairwise(bounds)
    ]

    def advance(number: int) -> None:
        planes = pending[number][:planes_per_call]
        pending[number] = pending[number][planes_per_call:]
        _stream_planes(*arguments, bounds[number], planes.start, planes.stop, *scratch[number])

    while any(pending):
        run_tasks(advance, threads)
    return result
