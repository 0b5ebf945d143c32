"""The algebra of intervals of patterns.

An interval is a set of conditions, each an integer: twice the code of an offset, plus 1 if the
pixel there must be background. Codes add up as offsets do.
"""

import functools
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ..._core.typing import Array

Interval: TypeAlias = frozenset[int]
Intervals: TypeAlias = frozenset[Interval]

MAX_INTERVALS, MAX_PAIRS = 5000, 1_000_000
_RADIX = 1 << 40
NEVER: Intervals = frozenset()
ALWAYS: Intervals = frozenset([frozenset()])


def encode(footprint: Array) -> list[int]:
    """List the conditions that the pixels of a footprint with odd sides be foreground."""
    offsets = np.argwhere(footprint) - np.array(footprint.shape) // 2
    return [2 * functools.reduce(lambda a, b: a * _RADIX + b, row) for row in offsets.tolist()]


def decode(conditions: Iterable[int], ndim: int) -> Array:
    """List the offsets of conditions."""
    offsets = []
    for condition in conditions:
        code = condition >> 1
        for _ in range(ndim):
            code, digit = divmod(code + _RADIX // 2, _RADIX)
            offsets.append(digit - _RADIX // 2)
    return np.array(offsets, np.int64).reshape(-1, ndim)[:, ::-1]


def draw(offsets: Array, reach: Array | None = None) -> Array:
    """Make the footprint of some offsets; by default, as small as it can be around its centre."""
    reach = np.abs(offsets).max(axis=0, initial=0) if reach is None else reach
    footprint = np.zeros(2 * reach + 1, bool)
    footprint[tuple((offsets + reach).T)] = True
    return footprint


def check_count(count: int, limit: int = MAX_INTERVALS) -> None:
    """Refuse work that has exploded."""
    if count > limit:
        raise ValueError(
            f"the basis is too large: the limits are {MAX_INTERVALS} intervals, and {MAX_PAIRS} "
            "pairs of them in one step; use a smaller window"
        )


def maximal(intervals: Iterable[Interval]) -> Intervals:
    """Drop the intervals that lie in others."""
    kept: list[Interval] = []
    for interval in sorted(set(intervals), key=len):
        if not any(map(interval.issuperset, kept)):
            kept.append(interval)
            check_count(len(kept))
    return frozenset(kept)


def shift(intervals: Iterable[Interval], step: int) -> Intervals:
    """Translate intervals."""
    return frozenset(frozenset([c + step for c in interval]) for interval in intervals)


def is_increasing(intervals: Iterable[Interval]) -> bool:
    """Tell whether no condition asks for background."""
    return not any(c & 1 for interval in intervals for c in interval)


def meet(first: Intervals, second: Intervals) -> Intervals:
    """Intersect. If both hold all the maximal intervals of their patterns, so does the result."""
    check_count(len(first) * len(second), MAX_PAIRS)
    opposites = {a: frozenset(c ^ 1 for c in a) for a in first}
    return maximal(a | b for a in first for b in second if opposites[a].isdisjoint(b))


def dual(intervals: Iterable[Interval]) -> Intervals:
    """Give the maximal intervals that share a condition with each of some intervals."""
    result = ALWAYS
    for interval in sorted(
        intervals, key=lambda interval: (max(interval, default=0), len(interval))
    ):
        met = [a for a in result if not a.isdisjoint(interval)]
        rest = result.difference(met)
        check_count(len(rest) * len(interval), MAX_PAIRS)
        result = maximal([*met, *(a | {c} for a in rest for c in interval if c ^ 1 not in a)])
    return result


def join(intervals: Iterable[Interval]) -> Intervals:
    """Give all the maximal intervals inside a union of intervals."""
    found = maximal(intervals)
    if is_increasing(found):
        return found
    # Two intervals that differ over one pixel have a third between them. One sweep over the
    # pixels finds all such.
    for c in sorted({c for interval in found for c in interval if c & 1}):
        without, within = (frozenset(a - {x} for a in found if x in a) for x in (c, c ^ 1))
        found = maximal(found | meet(without, within))
    return found


def from_table(table: int, conditions: list[int]) -> Intervals:
    """Give the maximal intervals of a truth table, whose bit k is the result for pattern k."""

    @functools.cache
    def split(bits: int, count: int) -> Intervals:
        if bits in (0, (1 << (1 << count)) - 1):
            return ALWAYS if bits else NEVER
        half, c = 1 << count - 1, conditions[count - 1]
        off, on = bits & (1 << half) - 1, bits >> half
        found = either = split(off & on, count - 1)
        for part, condition in ((on, c), (off, c + 1)):
            found = found.union(a | {condition} for a in split(part, count - 1) - either)
        check_count(len(found))
        return found

    return split(table, len(conditions))
