"""The search for the erosions and dilations that make up an increasing operator."""

import collections
import functools
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_integer
from ..._core.typing import Array
from . import _intervals as algebra
from ._basis import Basis, conditions_of
from ._intervals import Intervals

_Steps = tuple[int, ...]


class _Search:
    """Solves Y = the union of the translates of X by some steps, within a budget."""

    def __init__(self, basis: Basis, max_nodes: int) -> None:
        if not isinstance(basis, Basis):
            raise TypeError(f"`basis` must be a Basis, got {type(basis).__name__}")
        if not algebra.is_increasing(basis._intervals):
            raise ValueError("`basis` must be of an increasing operator, but it has `misses`")
        self.ndim, self.spent = basis._ndim, 0
        self.budget = check_integer(max_nodes, "max_nodes", minimum=1)

    def spend(self, count: int = 1) -> None:
        self.spent += count
        if self.spent > self.budget:
            raise ValueError(f"the search needs more than `max_nodes`, {self.budget} candidates")

    def feasible_steps(self, target: Intervals) -> Iterator[_Steps]:
        """List the footprints that Theorem 4 allows, up to translation, the largest first."""
        if not target or frozenset() in target:
            return
        size, places = min(map(len, target)), collections.defaultdict(list)
        for interval in sorted(target, key=sorted):
            if len(interval) == size:
                places[algebra.shift([interval], -min(interval))].append(min(interval))
        shortest = min(places.values(), key=len)
        others = [place - shortest[0] for place in shortest[1:]]
        for count in range(len(others), 0, -1):
            for rest in itertools.combinations(others, count):
                self.spend()
                if all(_is_open(set(found), (0, *rest)) for found in places.values()):
                    yield (0, *rest)

    def solutions(self, target: Intervals, steps: _Steps) -> Iterator[Intervals]:
        """List every X in the window: the greatest (Theorem 1), the least ones, then the rest."""
        offsets = algebra.decode(frozenset().union(*target), self.ndim)
        moves = algebra.decode(steps, self.ndim)
        if not len(offsets):
            yield target
            return
        low, high = offsets.min(0) - moves.min(0), offsets.max(0) - moves.max(0)
        if (high < low).any():
            return
        box = np.argwhere(np.ones(high - low + 1, bool)) + low
        window = frozenset(algebra.encode(algebra.draw(box)))
        parts = (frozenset(a for a in algebra.shift(target, -s) if a <= window) for s in steps)
        upper = functools.reduce(algebra.meet, parts)
        # Each interval of the target must be a translate of one of these.
        sources = [
            [a for s in steps for a in algebra.shift([interval], -s) if a in upper]
            for interval in sorted(target, key=sorted)
        ]
        if not all(sources):
            return
        yield upper
        seen, queue = {upper}, collections.deque[Intervals]()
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

    def _covers(self, sources: list[list[frozenset[int]]]) -> Iterator[Intervals]:
        """Choose a source for each interval: the lower bounds of Theorem 3."""
        stack = [algebra.NEVER]
        while stack:
            self.spend()
            chosen = stack.pop()
            choices = min((s for s in sources if chosen.isdisjoint(s)), key=len, default=None)
            if choices is None:
                yield chosen
            else:
                stack.extend(chosen | {a} for a in choices)

    def _one_more(
        self, x: Intervals, upper: Intervals, window: frozenset[int]
    ) -> Iterator[Intervals]:
        """Add to an operator, in turn, each pattern below the upper bound that it lacks."""
        seen, queue = set(upper), collections.deque(sorted(upper, key=sorted))
        while queue:
            if any(map((pattern := queue.popleft()).issuperset, x)):
                continue
            self.spend()
            yield frozenset([pattern, *(a for a in x if not pattern <= a)])
            larger = [a for c in sorted(window - pattern) if (a := pattern | {c}) not in seen]
            seen.update(larger)
            queue.extend(larger)


def _is_open(places: set[int], steps: _Steps) -> bool:
    return places == {p + s for p in places if all(p + t in places for t in steps) for s in steps}


def factor_dilation(
    basis: Basis, footprint: ArrayLike | None = None, *, max_nodes: int = 100_000
) -> list[tuple[Basis, Array]]:
    """Find every way to write an increasing operator as another one followed by a dilation.

    These are the paper's SEARCH and SEARCH-ALL. The window is the bounding box of the intervals.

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

    Examples
    --------
    >>> (inner, footprint), = factor_dilation(Basis([[1, 1, 0], [0, 1, 1]]))
    >>> inner.hits.astype(int), footprint.astype(int)
    (array([[1, 1, 0]]), array([1, 1, 0]))
    """
    search = _Search(basis, max_nodes)
    candidates = search.feasible_steps(basis._intervals)
    if footprint is not None:
        if not (given := conditions_of(footprint, search.ndim)):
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
    """Write an increasing operator as a sequence of erosions and dilations, if it is one.

    It searches the paper's representation tree, ever more widely. The steps must fit together in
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

    Examples
    --------
    >>> opening = Basis([[1, 1, 1, 0, 0], [0, 1, 1, 1, 0], [0, 0, 1, 1, 1]])
    >>> [(name, footprint.astype(int)) for name, footprint in sequential_decomposition(opening)]
    [('erosion', array([1, 1, 1])), ('dilation', array([1, 1, 1]))]
    >>> print(sequential_decomposition(Basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])))  # the median
    None
    """
    search, dual = _Search(basis, max_nodes), functools.cache(algebra.dual)
    # For each operator without a sequence so far: how widely it has been searched.
    failed: dict[Intervals, float] = {}

    def descend(target: Intervals, width: int) -> list[tuple[str, _Steps]] | None:
        if len(target) == 1 and len(only := min(target)) == 1:
            return [("erosion", tuple(only))]
        if failed.get(target, 0) >= width:
            return None
        searched = np.inf
        for name in ("dilation", "erosion"):
            # An erosion of an operator is a dilation of its dual.
            view = dual if name == "erosion" else frozenset
            for steps in search.feasible_steps(view(target)):
                for rank, solution in enumerate(search.solutions(view(target), steps)):
                    search.spend()
                    if rank == width:
                        searched = width
                        break
                    if found := descend(inner := view(solution), width):
                        return [*found, (name, steps)]
                    searched = searched if failed[inner] == np.inf else width
        failed[target] = searched
        return None

    width = 2
    while (found := descend(basis._intervals, width)) is None:
        if failed[basis._intervals] == np.inf:
            return None
        width *= 4
    return _footprints(found, search.ndim)


def _footprints(steps: list[tuple[str, _Steps]], ndim: int) -> list[tuple[str, Array]]:
    """Centre each footprint, and leave what remains of the shifts to the first."""
    (_, shift), *rest = ((name, algebra.decode(codes, ndim)) for name, codes in steps)
    middles = [(offsets.min(axis=0) + offsets.max(axis=0)) // 2 for _, offsets in rest]
    if not rest:
        return [("erosion", algebra.draw(shift))] if shift.any() else []
    middles[0] = -shift[0] - sum(middles[1:])
    return [
        (name, algebra.draw(offsets - middle if name == "erosion" else middle - offsets))
        for (name, offsets), middle in zip(rest, middles, strict=True)
    ]
