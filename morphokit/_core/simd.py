"""Explicit 64-byte vectors and other machine operations for kernels.

LLVM splits a vector into whatever registers the processor has, so the same
code serves AVX-512, AVX2 and NEON. Arrays are flat and contiguous, and
positions count elements.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from .deferred import cgutils, intrinsic, types

VECTOR_BYTES = 64

_I32, _I64 = ir.IntType(32), ir.IntType(64)


def _Vector(dtype: Any, lanes: int | None = None) -> Any:
    """Give Numba's type for a vector, by default of `VECTOR_BYTES`."""
    from .vector_type import VectorType

    return VectorType(dtype, lanes or 8 * VECTOR_BYTES // dtype.bitwidth)


def _member(context: Any, builder: Any, kind: Any, array: Any, name: str) -> Any:
    """Give one field of Numba's record of an array."""
    return builder.extract_value(array, context.data_model_manager[kind].get_field_position(name))


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any, count: Any) -> Any:
    """Point at ``array[at]``; under bounds checking, check `count` elements."""
    if context.enable_boundscheck:
        limit = builder.add(_member(context, builder, kind, array, "nitems"), _I64(1))
        for index in (at, count, builder.add(at, count)):
            cgutils.do_boundscheck(context, builder, index, limit)
    return builder.gep(_member(context, builder, kind, array, "data"), [at])


def _compare(builder: Any, dtype: Any, operator: str, a: Any, b: Any) -> Any:
    if isinstance(dtype, types.Float):
        return builder.fcmp_ordered(operator, a, b)
    return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(operator, a, b)


@intrinsic
def lanes(typer: Any, array: Any) -> Any:
    """Count the elements of `array` in one vector."""
    return types.intp(array), lambda *_: _I64(_Vector(array.dtype).lanes)


@intrinsic
def load(typer: Any, array: Any, at: Any) -> Any:
    """Read the vector that starts at ``array[at]``."""
    vector = _Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = _address(context, builder, array, args[0], args[1], _I64(vector.lanes))
        kind = context.get_value_type(vector)
        return builder.load(builder.bitcast(pointer, kind.as_pointer()), align=1)

    return vector(array, types.intp), emit


@intrinsic
def store(typer: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write a vector from ``array[at]`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointer = _address(context, builder, array, args[0], args[1], _I64(vector.lanes))
        builder.store(args[2], builder.bitcast(pointer, args[2].type.as_pointer()), align=1)

    if array.mutable and array.dtype == vector.dtype:
        return types.void(array, types.intp, vector), emit
    return None


@intrinsic
def splat(typer: Any, array: Any, value: Any) -> Any:
    """Repeat `value` in a vector of the element type of `array`."""
    vector = _Vector(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        blank = ir.Constant(context.get_value_type(vector), ir.Undefined)
        first = builder.insert_element(blank, args[1], _I32(0))
        zeros = ir.Constant(ir.VectorType(_I32, vector.lanes), None)
        return builder.shuffle_vector(first, blank, zeros)

    return vector(array, array.dtype), emit


def _selection(operator: str, skip_nan: bool) -> Any:
    def select(typer: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            kept, other = args
            best = builder.select(_compare(builder, a.dtype, operator, other, kept), other, kept)
            if skip_nan and isinstance(a.dtype, types.Float):
                best = builder.select(builder.fcmp_unordered("uno", kept, kept), other, best)
            return best

        return a(a, a), emit

    return intrinsic(select)


#: Lane-wise extrema of two vectors that hold no NaN.
minimum, maximum = _selection("<", False), _selection(">", False)
#: Lane-wise extrema that are NaN only where both lanes are.
nanmin, nanmax = _selection("<", True), _selection(">", True)


@intrinsic
def add(typer: Any, a: Any, b: Any) -> Any:
    """Add two vectors of floats."""
    return a(a, a), lambda context, builder, signature, args: builder.fadd(*args)


def _chain(forwards: bool) -> Any:
    def chain(typer: Any, first: Any, upper: Any, lower: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            # A chain of clamps is a clamp, so each round doubles the lanes that one stands for.
            (start, high, low), n = args, first.lanes

            def pick(operator: str, a: Any, b: Any) -> Any:
                return builder.select(builder.icmp_unsigned(operator, a, b), a, b)

            for reach in (1 << k for k in range(n.bit_length() - 1)):
                sources = (lane - reach if forwards else lane + reach for lane in range(n))
                order = ir.Constant(
                    ir.VectorType(_I32, n), [k if 0 <= k < n else n for k in sources]
                )
                earlier = builder.shuffle_vector(low, ir.Constant(low.type, None), order)
                low = pick(">", pick("<", earlier, high), low)
                earlier = builder.shuffle_vector(high, ir.Constant(low.type, [-1] * n), order)
                high = pick("<", earlier, high)
            return pick(">", pick("<", start, high), low)

        return first(first, first, first), emit

    return intrinsic(chain)


#: Run ``x = max(min(x, upper[i]), lower[i])`` along unsigned lanes from a splat x; give each x.
clamp_forwards, clamp_backwards = _chain(True), _chain(False)


def _comparison(operator: str) -> Any:
    def compare(typer: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            flags = _compare(builder, a.dtype, operator, *args)
            return builder.zext(builder.bitcast(flags, ir.IntType(a.lanes)), _I64)

        return types.int64(a, a), emit

    return intrinsic(compare)


#: Compare two vectors; bit ``i`` of the result answers for lane ``i``.
differ, exceed = _comparison("!="), _comparison(">")


def _bit_operation(build: Callable[[Any, Any], Any]) -> Any:
    def operate(typer: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, args: build(builder, args[0])

    return intrinsic(operate)


_ZERO_IS_DEFINED = ir.IntType(1)(0)
#: Position of the lowest set bit of a 64-bit word; 64 for zero.
lowest_bit = _bit_operation(lambda builder, word: builder.cttz(word, _ZERO_IS_DEFINED))
#: Position of the highest set bit of a 64-bit word; -1 for zero.
highest_bit = _bit_operation(
    lambda builder, word: builder.sub(_I64(63), builder.ctlz(word, _ZERO_IS_DEFINED))
)
#: Number of set bits in a 64-bit word.
count_bits = _bit_operation(lambda builder, word: builder.ctpop(word))


@intrinsic
def copy(typer: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """Copy `count` elements from ``source[start]`` to ``target[to]``, without overlap."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        destination = _address(context, builder, target, args[0], args[1], args[4])
        origin = _address(context, builder, source, args[2], args[3], args[4])
        cgutils.raw_memcpy(builder, destination, origin, args[4], target.dtype.bitwidth // 8)

    if target.mutable and target.dtype == source.dtype:
        return types.void(target, types.intp, source, types.intp, types.intp), emit
    return None


@intrinsic
def prefetch(typer: Any, array: Any, at: Any) -> Any:
    """Start fetching ``array[at]`` into the cache. Any position is safe."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = _member(context, builder, array, args[0], "data")
        pointer = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, _I32(0), _I32(3), _I32(1)])

    return types.void(array, types.intp), emit
