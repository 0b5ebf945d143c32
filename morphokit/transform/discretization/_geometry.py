"""Points, lines and polygons as segments, in units of pixels."""

from typing import Any, NamedTuple

import numpy as np

from ..._core.checks import as_numbers, check_finite, check_number
from ..._core.typing import Array, Shape

#: The order of each metric's norm.
ORDERS = {"euclidean": 2, "cityblock": 1, "chessboard": np.inf}
_MAX_LENGTH = 2**24
_TOLERANCE = 1e-9


class Contacts(NamedTuple):
    """Pairs of a segment and a pixel whose ball it meets. Pairs may repeat."""

    segments: Array
    pixels: Array
    enter: Array  # the share of the segment, from 0 to 1, at which it enters the ball
    leave: Array  # and that at which it leaves


def _ranges(first: Array, stop: Array) -> tuple[Array, Array]:
    """Concatenate integer ranges; give the range of each member, and the member."""
    counts = np.maximum(stop - first, 0).astype(np.int64)
    owner = np.repeat(np.arange(counts.size), counts)
    range_starts = np.cumsum(counts) - counts
    return owner, first[owner] + (np.arange(owner.size) - range_starts[owner])


class Geometry:
    """A checked, closed set of the plane: segments, some of which bound an area.

    Segment k runs from ``starts[k]`` by ``steps[k]`` to ``ends[k]``, and ``bounds_area[k]`` tells
    whether it belongs to a filled ring.
    """

    def __init__(self, geometry: Any, spacing: float, fill: bool) -> None:
        self.spacing = check_number(spacing, "spacing", minimum=1e-100, maximum=1e100)
        is_list = isinstance(geometry, list | tuple) and geometry and np.ndim(geometry[0]) == 2
        pieces = [as_numbers(piece, "geometry") for piece in (geometry if is_list else [geometry])]
        if wrong := [p.shape for p in pieces if p.ndim != 2 or p.shape[1] != 2 or not len(p)]:
            raise ValueError(f"`geometry` must have pieces of shape (n, 2), n >= 1; got {wrong[0]}")
        points = check_finite(np.concatenate(pieces).astype(np.float64), "geometry", 1e100)
        points = check_finite(points / self.spacing, "geometry / spacing", _MAX_LENGTH)

        counts = np.array([len(piece) for piece in pieces])
        lasts = np.cumsum(counts) - 1
        following = np.arange(len(points)) + 1
        following[lasts] = lasts  # a piece ends in a segment of no length
        self.starts = points
        self.ends = points[following]
        self.steps = self.ends - self.starts
        is_ring = (points[lasts] == points[lasts - counts + 1]).all(axis=1)
        self.bounds_area = np.repeat(is_ring & bool(fill), counts)
        if (length := np.abs(self.steps).sum()) > _MAX_LENGTH:
            raise ValueError(f"`geometry` may be {_MAX_LENGTH} pixels long, got {length:.0f}")

    def _crossings(self, axis: int, shift: float) -> tuple[Array, Array, Array]:
        """Cut with the lines at ``k + shift``; give each segment, k, and the other coordinate."""
        # A segment has its lower end and not its upper one, so a ring cuts a line evenly often.
        ends = np.sort([self.starts[:, axis], self.ends[:, axis]], axis=0)
        owner, line = _ranges(*np.ceil(ends - shift))
        starts = self.starts[owner]
        steps = self.steps[owner]
        share = (line + shift - starts[:, axis]) / steps[:, axis]
        return owner, line, starts[:, 1 - axis] + share * steps[:, 1 - axis]

    def _spans(self, row_shift: float, column_shift: float) -> tuple[Array, Array, Array]:
        """List the rows of a shifted grid in the area, with their first and last columns."""
        owner, rows, columns = self._crossings(0, row_shift)
        rows = rows[self.bounds_area[owner]]
        columns = columns[self.bounds_area[owner]]
        # Along a row, the crossings enter and leave the area in turn.
        order = np.lexsort([columns, rows])
        left, right = (columns[order] - column_shift).reshape(-1, 2).T
        return rows[order[::2]], np.ceil(left), np.floor(right)

    def interior(self, shape: Shape, shift: tuple[float, float] = (0, 0)) -> Array:
        """Mark the points of a shifted grid that lie in the area; its outline may be missed."""
        rows, first, last = self._spans(*shift)
        inside = (rows >= 0) & (rows < shape[0]) & (first <= last)
        # Mark where each span starts and stops, and add up along the rows.
        changes = np.zeros((shape[0], shape[1] + 1), np.int8)
        for columns, change in ((first, 1), (last + 1, -1)):
            at = rows[inside].astype(np.intp), columns[inside].clip(0, shape[1]).astype(np.intp)
            np.add.at(changes, at, change)
        return np.asarray(changes.cumsum(axis=1, dtype=np.int8)[:, :-1] > 0)

    def radius(self, metric: str) -> float:
        """Give the greatest distance from the set to the grid."""
        # Within a cell the distance is convex, so it peaks at a corner of the set's part in it.
        # Such a corner is a vertex, a crossing of the cell's border, or the cell's own corner.
        along_border = np.concatenate([self._crossings(axis, 0.5)[2] for axis in (0, 1)])
        _, first, last = self._spans(0.5, 0.5)
        if (first <= last).any():  # the area covers a corner of some cell
            along_border = np.append(along_border, 0.5)
        on_border = np.column_stack([np.full(len(along_border), 0.5), along_border])
        points = np.vstack([self.starts, on_border])
        return float(np.linalg.norm(points - points.round(), ORDERS[metric], axis=1).max())

    def near(self, radius: float, metric: str) -> Contacts:
        """Pair segments with the pixels within a radius of at most 1."""
        # Stop along each segment at less than a pixel's distance, and try the 3x3 pixels there.
        counts = np.ceil(np.abs(self.steps).max(axis=1) / 0.9) + 1
        owner, stop = _ranges(np.zeros_like(counts), counts)
        starts = self.starts[owner]
        steps = self.steps[owner]
        share = stop / np.maximum(counts[owner] - 1, 1)
        nearest = (starts + steps * share[:, np.newaxis]).round()
        found = []
        for offset in np.ndindex(3, 3):
            pixels = nearest + offset - 1
            enter, leave = _chord(starts - pixels, steps, radius + _TOLERANCE, metric)
            met = enter <= leave
            found.append((owner[met], pixels[met].astype(np.intp), enter[met], leave[met]))
        return Contacts(*map(np.concatenate, zip(*found, strict=True)))


def _chord(starts: Array, steps: Array, radius: float, metric: str) -> tuple[Array, Array]:
    """Give the range of the t from 0 to 1 with ``starts + t * steps`` in the ball around 0."""
    if metric == "euclidean":
        squared = np.maximum((steps**2).sum(axis=1), 1e-200)
        middle = -(starts * steps).sum(axis=1) / squared
        room = radius**2 - ((starts + middle[:, np.newaxis] * steps) ** 2).sum(axis=1)
        half = np.where(room >= 0, np.sqrt(np.abs(room) / squared), -np.inf)
        return np.maximum(middle - half, 0), np.minimum(middle + half, 1)
    if metric == "cityblock":  # a square along the diagonals
        starts, steps = (vectors @ [[1, 1], [1, -1]] for vectors in (starts, steps))
    steps = np.where(np.abs(steps) < 1e-200, 1e-200, steps)
    enter, leave = np.sort([(-radius - starts) / steps, (radius - starts) / steps], axis=0)
    return enter.max(axis=1, initial=0), leave.min(axis=1, initial=1)
