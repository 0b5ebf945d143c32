"""Lines of doubles, on which the linear filters compute whatever the dtype of the image.

Products and sums are rounded one by one, never fused, in an order that each function states.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from .._core.borders import fold
from .._core.jit import inline, subroutine
from .._core.simd import VECTOR_BYTES, add, load, splat, store
from .._core.typing import Array

#: Doubles in one vector.
LANES = VECTOR_BYTES // 8
#: Doubles in one step of a vector loop, which may run this far past the end of a line.
STEP = 2 * LANES


@intrinsic
def subtract(typer: Any, a: Any, b: Any) -> Any:
    """Subtract two vectors of floats."""
    return a(a, a), lambda context, builder, signature, args: builder.fsub(*args)


@intrinsic
def multiply(typer: Any, a: Any, b: Any) -> Any:
    """Multiply two vectors of floats."""
    return a(a, a), lambda context, builder, signature, args: builder.fmul(*args)


@intrinsic
def narrowed(typer: Any, array: Any, value: Any) -> Any:
    """Convert a double to the dtype of `array`; a short integer truncates and wraps around."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if isinstance(array.dtype, types.Float):
            return context.cast(builder, args[1], types.float64, array.dtype)
        whole = context.cast(builder, args[1], types.float64, types.int32)
        return context.cast(builder, whole, types.int32, array.dtype)

    return array.dtype(array, types.float64), emit


def line_pitch(count: int) -> int:
    """Give the room for a line of doubles: an odd number of vectors, to spread over the cache."""
    return -(-count // STEP) * STEP + LANES


def blank_lines(size: int) -> Array:
    """Allocate zeros on a vector boundary. Stray subnormals would slow the vector loops."""
    spare = np.zeros(size + LANES)
    skip = -spare.ctypes.data % VECTOR_BYTES // spare.itemsize
    return spare[skip : skip + size]


@subroutine
def read_line(
    source: Array, start: int, count: int, scale: float, fill: float, lines: Array, to: int
) -> None:
    """Copy `count` pixels times `scale` to ``lines[to]``; a negative `start` reads `fill`."""
    if start < 0:
        for x in range(count):
            lines[to + x] = fill
    else:
        for x in range(count):
            lines[to + x] = np.float64(source[start + x]) * scale


@inline
def extend_line(
    lines: Array, at: int, length: int, stride: int, reach: int, border: int, fill: float
) -> None:
    """Write `reach` samples on both sides of the `length` that start at ``lines[at]``.

    Each sample is `stride` adjacent doubles.
    """
    for k in range(2 * reach):
        position = k - reach if k < reach else length + k - reach
        seen = fold(position, length, border)
        for channel in range(stride):
            value = fill if seen < 0 else lines[at + seen * stride + channel]
            lines[at + position * stride + channel] = value


@subroutine
def weigh_pairs(
    lines: Array, taps: Array, first: int, weights: Array, is_odd: bool, count: int, to: int
) -> None:
    """Correlate with an even or odd kernel, and write `count` results to ``lines[to]``.

    `weights` is the first half of the kernel, centre included, and tap k is the line that starts
    at ``taps[first + k]``. The sum starts at the centre. It then takes opposite taps in pairs,
    from the outermost inwards.
    """
    radius = weights.size - 1
    centre = taps[first + radius]
    for step in range((count + STEP - 1) // STEP):
        x = step * STEP
        weight = splat(lines, weights[radius])
        low = multiply(load(lines, centre + x), weight)
        high = multiply(load(lines, centre + x + LANES), weight)
        for k in range(radius):
            before = taps[first + k] + x
            after = taps[first + 2 * radius - k] + x
            if is_odd:
                low_pair = subtract(load(lines, before), load(lines, after))
                high_pair = subtract(load(lines, before + LANES), load(lines, after + LANES))
            else:
                low_pair = add(load(lines, before), load(lines, after))
                high_pair = add(load(lines, before + LANES), load(lines, after + LANES))
            weight = splat(lines, weights[k])
            low = add(low, multiply(low_pair, weight))
            high = add(high, multiply(high_pair, weight))
        store(lines, to + x, low)
        store(lines, to + x + LANES, high)
