"""The search for the erosions and dilations that make up an increasing operator.

The theorems are those of R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the
sup-decomposition to a sequential decomposition" (2000).
"""

import collections
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_integer
from ..._core.typing import Array
from . import _intervals as algebra
from ._basis import Basis, conditions_of
from ._intervals import Interval, Intervals

#: The pixels of a footprint, coded like conditions on the foreground.
_Steps = tuple[int, ...]


class _Stage(NamedTuple):
    """One operator of a sequence."""

    name: str  # "erosion" or "dilation"
    steps: _Steps


class _Search:
    """Finds operators whose translates by some steps have a given union, within a budget."""

    def __init__(self, basis: Basis, max_nodes: int) -> None:
        if not isinstance(basis, Basis):
            raise TypeError(f"`basis` must be a Basis, got {type(basis).__name__}")
        if not algebra.is_increasing(basis._intervals):
            raise ValueError("`basis` must be of an increasing operator, but it has `misses`")
        self.ndim = basis._ndim
        self.budget = check_integer(max_nodes, "max_nodes", minimum=1)
        self.spent = 0

    def spend(self) -> None:
        """Count one candidate against the budget."""
        self.spent += 1
        if self.spent > self.budget:
            raise ValueError(f"the search needs more than `max_nodes`, {self.budget} candidates")

    def feasible_steps(self, target: Intervals) -> Iterator[_Steps]:
        """List the footprints allowed by Theorem 4 of Hashimoto et al. (2000), the largest first.

        Of the translates of a footprint, only one is listed.
        """
        if not target or frozenset() in target:
            return

        # Group the intervals with the fewest conditions by their shape, and note where each lies.
        fewest = min(map(len, target))
        places_of_shape = collections.defaultdict(list)
        for interval in sorted(target, key=sorted):
            if len(interval) == fewest:
                place = min(interval)
                places_of_shape[algebra.shift([interval], -place)].append(place)

        # The places of every shape must be a union of translates of the footprint.
        rarest = min(places_of_shape.values(), key=len)
        others = [place - rarest[0] for place in rarest[1:]]
        for count in range(len(others), 0, -1):
            for rest in itertools.combinations(others, count):
                self.spend()
                steps = (0, *rest)
                if all(_is_open(set(places), steps) for places in places_of_shape.values()):
                    yield steps

    def _window(self, target: Intervals, steps: _Steps) -> Interval | None:
        """Give the pixels that all `steps` keep in the target's bounding box, if there are any."""
        offsets = algebra.decode(frozenset().union(*target), self.ndim)
        moves = algebra.decode(steps, self.ndim)
        low = offsets.min(axis=0) - moves.min(axis=0)
        high = offsets.max(axis=0) - moves.max(axis=0)
        if (high < low).any():
            return None
        box = np.argwhere(np.ones(high - low + 1, bool)) + low
        return frozenset(algebra.encode(algebra.draw(box)))

    def solutions(self, target: Intervals, steps: _Steps) -> Iterator[Intervals]:
        """List every operator in the window whose translates by `steps` unite to `target`.

        The greatest comes first (Theorem 1 of Hashimoto et al., 2000), then the least ones, and
        then those in between.
        """
        if not any(target):  # a constant operator
            yield target
            return
        window = self._window(target, steps)
        if window is None:
            return

        # The upper bound is the erosion of the target, as far as it fits in the window.
        translates = (
            frozenset(interval for interval in algebra.shift(target, -step) if interval <= window)
            for step in steps
        )
        upper = functools.reduce(algebra.meet, translates)

        # Each interval of the target must be a translate of one of the upper bound's.
        sources = []
        for interval in sorted(target, key=sorted):
            moved = [source for step in steps for source in algebra.shift([interval], -step)]
            sources.append([source for source in moved if source in upper])
        if not all(sources):
            return
        yield upper

        # Start from the lower bounds, and add one pattern at a time, breadth first.
        seen = {upper}
        queue = collections.deque[Intervals]()
        for least in self._covers(sources):
            if least not in seen:
                seen.add(least)
                queue.append(least)
                yield least
        while queue:
            for larger in self._one_more(queue.popleft(), upper, window):
                if larger not in seen:
                    seen.add(larger)
                    queue.append(larger)
                    yield larger

    def _covers(self, sources: list[list[Interval]]) -> Iterator[Intervals]:
        """Choose from each list: the lower bounds in Theorem 3 of Hashimoto et al. (2000)."""
        stack = [algebra.NEVER]
        while stack:
            self.spend()
            chosen = stack.pop()
            uncovered = [choices for choices in sources if chosen.isdisjoint(choices)]
            if uncovered:
                stack.extend(chosen | {choice} for choice in min(uncovered, key=len))
            else:
                yield chosen

    def _one_more(
        self, operator: Intervals, upper: Intervals, window: Interval
    ) -> Iterator[Intervals]:
        """Add to an operator, in turn, each pattern below the upper bound that it lacks."""
        seen = set(upper)
        queue = collections.deque(sorted(upper, key=sorted))
        while queue:
            pattern = queue.popleft()
            is_accepted = any(map(pattern.issuperset, operator))
            if is_accepted:
                continue
            self.spend()
            still_maximal = [interval for interval in operator if not pattern <= interval]
            yield frozenset([pattern, *still_maximal])
            for pixel in sorted(window - pattern):
                larger = pattern | {pixel}
                if larger not in seen:
                    seen.add(larger)
                    queue.append(larger)


def _is_open(places: set[int], steps: _Steps) -> bool:
    """Tell whether a set is unchanged by its opening with `steps`, one of which is 0."""
    eroded = [place for place in places if all(place + step in places for step in steps)]
    return places == {place + step for place in eroded for step in steps}


def factor_dilation(
    basis: Basis, footprint: ArrayLike | None = None, *, max_nodes: int = 100_000
) -> list[tuple[Basis, Array]]:
    """Factor an increasing operator, in every way, into another one followed by a dilation.

    These are the algorithms SEARCH and SEARCH-ALL of [1]_. The window is the bounding box of the
    intervals.

    Parameters
    ----------
    basis : Basis
        Of an increasing operator. For any other, ``basis.erode(footprint)`` bounds the solutions.
    footprint : array_like, optional
        Of the dilation. By default, all of two or more pixels, up to translation.
    max_nodes : int, optional
        The candidates to try. If they do not suffice, that is an error.

    Returns
    -------
    factors : list of (Basis, ndarray)
        The pairs with ``first.dilate(second) == basis``; for each footprint, the greatest first.

    References
    ----------
    .. [1] R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the sup-decomposition to a
           sequential decomposition", ISMM 2000.

    Examples
    --------
    >>> (inner, footprint), = factor_dilation(Basis([[1, 1, 0], [0, 1, 1]]))
    >>> inner.hits.astype(int), footprint.astype(int)
    (array([[1, 1, 0]]), array([1, 1, 0]))
    """
    search = _Search(basis, max_nodes)
    candidates = search.feasible_steps(basis._intervals)
    if footprint is not None:
        given = conditions_of(footprint, search.ndim)
        if not given:
            raise ValueError("`footprint` must have at least one pixel, got none")
        candidates = iter([tuple(-step for step in given)])
    return [
        (Basis._of(inner, search.ndim), algebra.draw(-algebra.decode(steps, search.ndim)))
        for steps in candidates
        for inner in search.solutions(basis._intervals, steps)
    ]


def sequential_decomposition(
    basis: Basis, *, max_nodes: int = 100_000
) -> list[tuple[str, Array]] | None:
    """Decompose an increasing operator into a sequence of erosions and dilations, if it is one.

    This searches the representation tree of [1]_, ever more widely. The steps must fit together in
    the bounding box of the intervals, and the last shift is merged into a footprint.

    Parameters
    ----------
    basis : Basis
        Of an increasing operator.
    max_nodes : int, optional
        The candidates to try, of which a second gets through some thousands. If they neither find
        a sequence nor rule one out, that is an error.

    Returns
    -------
    steps : list of (str, ndarray), or None
        "erosion" or "dilation" and its footprint, in the order of application. A dilation is
        `morphokit.morphology.dilation` with ``mirror=True``. None if there is no such sequence.

    References
    ----------
    .. [1] R. F. Hashimoto, J. Barrera and E. R. Dougherty, "From the sup-decomposition to a
           sequential decomposition", ISMM 2000.

    Examples
    --------
    >>> opening = Basis([[1, 1, 1, 0, 0], [0, 1, 1, 1, 0], [0, 0, 1, 1, 1]])
    >>> [(name, footprint.astype(int)) for name, footprint in sequential_decomposition(opening)]
    [('erosion', array([1, 1, 1])), ('dilation', array([1, 1, 1]))]
    >>> print(sequential_decomposition(Basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])))  # the median
    None
    """
    search = _Search(basis, max_nodes)
    dual = functools.cache(algebra.dual)
    # For each operator without a sequence so far: how widely it has been searched. Infinity means
    # that it has none.
    failed: dict[Intervals, float] = {}

    def descend(target: Intervals, width: int) -> list[_Stage] | None:
        """Look for a sequence, trying only the first `width` solutions for each footprint."""
        is_shift = len(target) == 1 and len(min(target)) == 1
        if is_shift:
            return [_Stage("erosion", tuple(min(target)))]
        if failed.get(target, 0) >= width:
            return None
        is_exhausted = True
        for name in ("dilation", "erosion"):
            # An erosion of an operator is a dilation of its dual.
            view = dual if name == "erosion" else frozenset
            for steps in search.feasible_steps(view(target)):
                for rank, solution in enumerate(search.solutions(view(target), steps)):
                    search.spend()
                    if rank == width:
                        is_exhausted = False
                        break
                    inner = view(solution)
                    if earlier := descend(inner, width):
                        return [*earlier, _Stage(name, steps)]
                    is_exhausted &= failed[inner] == math.inf
        failed[target] = math.inf if is_exhausted else width
        return None

    width = 2
    while (stages := descend(basis._intervals, width)) is None:
        if failed[basis._intervals] == math.inf:
            return None
        width *= 4
    return _footprints(stages, search.ndim)


def _footprints(stages: list[_Stage], ndim: int) -> list[tuple[str, Array]]:
    """Draw the footprints of a sequence that starts with a shift.

    Each is centred, except that the first takes that shift and makes up for the centring.
    """
    shift = algebra.decode(stages[0].steps, ndim)
    if len(stages) == 1:
        return [("erosion", algebra.draw(shift))] if shift.any() else []
    shapes = [algebra.decode(stage.steps, ndim) for stage in stages[1:]]
    middles = [(offsets.min(axis=0) + offsets.max(axis=0)) // 2 for offsets in shapes]
    middles[0] = -shift[0] - sum(middles[1:])
    footprints = []
    for stage, offsets, middle in zip(stages[1:], shapes, middles, strict=True):
        mirror = 1 if stage.name == "erosion" else -1
        footprints.append((stage.name, algebra.draw(mirror * (offsets - middle))))
    return footprints
