"""Which elements of a binary skeleton the others cover, by counting them on each pixel."""

import itertools
from collections.abc import Iterable

import numpy as np

from ..._core.jit import kernel
from ..._core.threads import STEP_BUDGET
from ..._core.typing import Array, Shape
from ._families import Family, Order

_ADD, _REMOVE, _LEAST, _DROP_SPARE = range(4)


@kernel
def _visit(counts: Array, points: Array, runs: Array, action: int, least: Array) -> None:
    # An element is the runs of pixels [start, stop) from its point, and lies inside the image.
    for k in range(points.size):
        low = 1 << 30
        for r in range(len(runs) if action >= _LEAST else 0):
            for p in range(points[k] + runs[r, 0], points[k] + runs[r, 1]):
                low = min(low, counts[p])
        least[k] = low
        if action < _LEAST or (action == _DROP_SPARE and low > 1):
            for r in range(len(runs)):
                for p in range(points[k] + runs[r, 0], points[k] + runs[r, 1]):
                    counts[p] += 1 if action == _ADD else -1


@kernel
def _thin_in_turn(cells: Array, points: Array, row: int) -> None:
    for p in points:
        if cells[p - 1] + cells[p + 1] + cells[p - row] + cells[p + row] > 2:
            cells[p] = 0


def kept_by_thinning(shape: Shape, points: Array, may_go: Array) -> Array:
    """Drop, in turn, the points of the plane that have three or four direct neighbours left."""
    cells = np.zeros(np.add(shape, 2), np.uint8)
    places = np.ravel_multi_index(tuple(points.T + 1), cells.shape)
    cells.flat[places] = 1
    _thin_in_turn(cells.ravel(), places[may_go], shape[1] + 2)
    return np.asarray(cells.take(places) != 0)


class Cover:
    """The elements of a skeleton by order, from small to large, and a count for each pixel."""

    def __init__(
        self, shape: Shape, family: Family, points: Array, groups: dict[Order, slice]
    ) -> None:
        self.counts, self.orders = np.zeros(shape, np.int32), np.array(list(groups))
        strides = np.array(self.counts.strides) // 4
        self.points, self.groups = points @ strides, list(groups.values())
        self.runs, self.levels = [], range(len(groups))
        for order in groups:
            footprint, origin = family.element(order, len(shape))
            ends = np.argwhere(np.diff(footprint, prepend=False, append=False))
            self.runs.append(((ends - origin) @ strides).reshape(-1, 2))

    def _run(self, level: int, action: int, chosen: Array | None = None) -> Array:
        points, runs = self.points[self.groups[level]], self.runs[level]
        points = points if chosen is None else points[chosen]
        least, batch = np.empty_like(points), 1 + 16 * STEP_BUDGET // int(np.diff(runs).sum())
        for at in range(0, points.size, batch):
            _visit(
                self.counts.ravel(), points[at : at + batch], runs, action, least[at : at + batch]
            )
        return least

    def _paint(self, levels: Iterable[int]) -> None:
        self.counts.fill(0)
        for level in levels:
            self._run(level, _ADD)

    def _joined(self, parts: list[Array]) -> Array:
        return np.concatenate([np.zeros(0, bool), *parts])

    def by_later(self, with_own: bool) -> Array:
        """Tell which elements those of later orders cover, or those and the others of their own."""
        self._paint([])
        covered = []
        for level in reversed(self.levels):
            if not with_own:
                covered.append(self._run(level, _LEAST) > 0)
            self._run(level, _ADD)
            if with_own:
                covered.append(self._run(level, _LEAST) > 1)
        return self._joined(covered[::-1])

    def by_others(self) -> Array:
        """Tell which elements have no pixel to themselves."""
        self._paint(self.levels)
        return self._joined([self._run(level, _LEAST) > 1 for level in self.levels])

    def by_orders(self, relation: str) -> Array:
        """Tell which elements the "higher", the "lower", "either" or all "other" orders cover."""
        covered, painted = [], np.zeros(len(self.levels), bool)
        self._paint([])
        for level, order in enumerate(self.orders):
            high, low = (self.orders >= order).all(axis=1), (self.orders <= order).all(axis=1)
            wanted = {"higher": high, "lower": low, "either": high | low}.get(relation, True)
            wanted = wanted & ~(high & low)
            for other in np.flatnonzero(wanted != painted).tolist():
                self._run(other, _ADD if wanted[other] else _REMOVE)
            painted = wanted
            covered.append(self._run(level, _LEAST) > 0)
        return self._joined(covered)

    def drop_in_turn(self, whole_orders: bool) -> Array:
        """Drop covered elements from small to large, an order or a point at a time."""
        self._paint(self.levels)
        dropped = []
        for level in self.levels:
            if whole_orders:
                self._run(level, _REMOVE)
                dropped.append(self._run(level, _LEAST) > 0)
                self._run(level, _ADD, ~dropped[-1])
            else:
                dropped.append(self._run(level, _DROP_SPARE) > 1)
        return self._joined(dropped)


def extreme_in_tiles(eroded: Array, points: Array, reach: int) -> Array:
    """Tell which points are extreme, for a square of side ``reach + 1``, in a tile that holds them.

    Tiles have the side ``reach + 2`` and share their edges. A point is extreme if a square meets
    the tile's pixels in it alone, and it suffices to try those with the point in a corner.
    """
    sums = np.pad(eroded.cumsum(0).cumsum(1), [(1, 0), (1, 0)])
    spans = []
    for at, side in zip(points.T, eroded.shape, strict=True):
        starts = [np.maximum(at - back, 0) // (reach + 1) * (reach + 1) for back in (0, 1)]
        spans.append(
            [(np.maximum(at - reach, start), at + 1) for start in starts]
            + [
                (at, np.minimum(np.minimum(at + reach, start + reach + 1) + 1, side))
                for start in starts
            ]
        )
    alone = [
        sums[b, d] - sums[a, d] - sums[b, c] + sums[a, c] == 1
        for (a, b), (c, d) in itertools.product(*spans)
    ]
    return np.asarray(np.any(alone, axis=0))
