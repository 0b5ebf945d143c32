"""The algebra of intervals of patterns.

An interval is a set of conditions, each an integer: twice the code of an offset, plus 1 if the
pixel there must be background. So ``condition ^ 1`` is the opposite condition, and the more
conditions an interval has, the fewer patterns it holds. A code has the coordinates of its offset as
signed digits, so that codes add up as offsets do.
"""

import functools
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ..._core.typing import Array

Interval: TypeAlias = frozenset[int]
Intervals: TypeAlias = frozenset[Interval]

MAX_INTERVALS = 5000  # in one operator
MAX_PAIRS = 1_000_000  # of intervals that one step combines
_RADIX = 1 << 40  # of the codes; far beyond any offset
NEVER: Intervals = frozenset()  # the operator that accepts no pattern
ALWAYS: Intervals = frozenset([frozenset()])  # one interval, without conditions


def encode(footprint: Array) -> list[int]:
    """List the conditions that the pixels of a footprint with odd sides be foreground."""
    offsets = np.argwhere(footprint) - np.array(footprint.shape) // 2
    conditions = []
    for offset in offsets.tolist():
        code = 0
        for digit in offset:
            code = code * _RADIX + digit
        conditions.append(2 * code)
    return conditions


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
    # Taking the intervals in the order of their last pixels keeps the partial results small.
    in_order = sorted(intervals, key=lambda interval: (max(interval, default=0), len(interval)))
    for interval in in_order:
        sharing = [found for found in result if not found.isdisjoint(interval)]
        others = result.difference(sharing)
        check_count(len(others) * len(interval), MAX_PAIRS)
        narrowed = [
            found | {condition}
            for found in others
            for condition in interval
            if condition ^ 1 not in found
        ]
        result = maximal(sharing + narrowed)
    return result


def join(intervals: Iterable[Interval]) -> Intervals:
    """Give all the maximal intervals inside a union of intervals."""
    found = maximal(intervals)
    if is_increasing(found):
        return found
    # Two intervals that differ over one pixel have a third between them. One sweep over the
    # pixels finds all such.
    for miss in sorted({c for interval in found for c in interval if c & 1}):
        hit = miss ^ 1
        if_background = frozenset(interval - {miss} for interval in found if miss in interval)
        if_foreground = frozenset(interval - {hit} for interval in found if hit in interval)
        found = maximal(found | meet(if_background, if_foreground))
    return found


def from_table(table: int, conditions: list[int]) -> Intervals:
    """Give the maximal intervals of a truth table, whose bit k is the result for pattern k."""

    @functools.cache
    def split(bits: int, count: int) -> Intervals:
        """Solve the table of the first `count` pixels, by splitting it on the last of them."""
        n_patterns = 1 << count
        if bits == 0:
            return NEVER
        if bits == (1 << n_patterns) - 1:
            return ALWAYS
        half = n_patterns // 2
        if_background = bits & ((1 << half) - 1)
        if_foreground = bits >> half
        hit = conditions[count - 1]

        # An interval leaves that pixel free if it can, and otherwise has a condition on it.
        free = split(if_background & if_foreground, count - 1)
        found = free
        for part, condition in (if_foreground, hit), (if_background, hit + 1):
            bound = split(part, count - 1) - free
            found = found.union(interval | {condition} for interval in bound)
        check_count(len(found))
        return found

    return split(table, len(conditions))
