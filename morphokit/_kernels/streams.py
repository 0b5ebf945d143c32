"""The extremum of several shifted stretches of one array: the inner loop of flat filters."""

from .._core.jit import inline, subroutine
from .._core.simd import lanes, load, nanmax, nanmin, store
from .._core.typing import Array, Scalar


@inline
def _better(a: Scalar, b: Scalar, largest: bool) -> Scalar:
    return nanmax(a, b) if largest else nanmin(a, b)


@subroutine
def combine_streams(
    target: Array,
    to: int,
    source: Array,
    starts: Array,
    count: int,
    shift: int,
    length: int,
    largest: bool,
) -> None:
    """Set ``target[to + x]`` to the extremum of ``source[starts[:count] + shift + x]``.

    `length` must be at least one vector. The last vector overlaps the one
    before it, which is harmless even in place: extrema are idempotent.
    """
    step = lanes(source)
    x = 0
    while x + 4 * step <= length:
        at = starts[0] + shift + x
        a, b = load(source, at), load(source, at + step)
        c, d = load(source, at + 2 * step), load(source, at + 3 * step)
        for k in range(1, count):
            at = starts[k] + shift + x
            a = _better(a, load(source, at), largest)
            b = _better(b, load(source, at + step), largest)
            c = _better(c, load(source, at + 2 * step), largest)
            d = _better(d, load(source, at + 3 * step), largest)
        store(target, to + x, a)
        store(target, to + x + step, b)
        store(target, to + x + 2 * step, c)
        store(target, to + x + 3 * step, d)
        x += 4 * step
    while x < length:
        left, right = min(x, length - step), min(x + step, length - step)
        a, b = load(source, starts[0] + shift + left), load(source, starts[0] + shift + right)
        for k in range(1, count):
            a = _better(a, load(source, starts[k] + shift + left), largest)
            b = _better(b, load(source, starts[k] + shift + right), largest)
        store(target, to + left, a)
        store(target, to + right, b)
        x += 2 * step
