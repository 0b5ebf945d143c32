"""Connected components as runs along the last axis, joined by union-find."""

import dataclasses
import functools
import itertools
import math
from typing import NamedTuple, cast

import numpy as np

from .._core.arrays import bits, index_dtype, readonly
from .._core.jit import inline, kernel
from .._core.neighbors import unit_footprint
from .._core.simd import VECTOR_BYTES, count_bits, differ, lanes, load, lowest_bit, splat, store
from .._core.threads import run_slabs, run_tasks, slab_bounds
from .._core.typing import Array, Scalar, Shape
from .union_find import number_sets, unite

# Which pixels make runs.
_FOREGROUND, _BACKGROUND, _ALL = range(3)


@kernel
def _find_runs(
    image: Array,
    width: int,
    background: Scalar,
    select: int,
    by_value: bool,
    first: Array,
    begins: Array,
    ends: Array,
    start: int,
    stop: int,
) -> None:
    """Record the runs of some rows; or, if `begins` is empty, count them into `first`."""
    # A bit stands for a pixel. Loads that would leave the array move inside it, and their
    # bits are shifted back.
    step, blank = lanes(image), splat(image, background)
    for row in range(start, stop):
        opened = closed = first[row] if begins.size else 0
        carry = 0
        for x in range(0, width, step):
            at, count = row * width + x, min(step, width - x)
            valid = ~(-2 << (count - 1))
            safe = min(at, image.size - step)
            others = differ(load(image, safe), blank)
            chosen = others if select == _FOREGROUND else ~others if select == _BACKGROUND else -1
            inside = (chosen >> (at - safe)) & valid
            cuts = 0
            if by_value:
                safe = max(safe, 1)
                cuts = differ(load(image, safe), load(image, safe - 1))
                cuts = cuts << 1 if at == 0 else cuts >> (at - safe)
            before = (inside << 1) | carry
            carry = (inside >> (count - 1)) & 1
            opening, closing = inside & (~before | cuts), before & (~inside | cuts) & valid
            if begins.size == 0:
                opened += count_bits(opening)
                continue
            while opening:
                begins[opened] = x + lowest_bit(opening)
                opened, opening = opened + 1, opening & (opening - 1)
            while closing:
                ends[closed] = x + lowest_bit(closing)
                closed, closing = closed + 1, closing & (closing - 1)
        if begins.size == 0:
            first[row + 1] = opened
        elif carry:
            ends[closed] = width


@kernel
def _join_rows(
    image: Array,
    sides: Array,
    links: Array,
    by_value: bool,
    first: Array,
    begins: Array,
    ends: Array,
    parent: Array,
    start: int,
    stop: int,
    lowest: int,
    limit: int,
) -> None:
    """Join the runs of some rows to those they touch in earlier rows, `lowest` to `limit`."""
    width = sides[sides.size - 1]
    for row in range(start, stop):
        edges, rest = 0, row  # two bits per axis: is this its first row, its last
        for axis in range(sides.size - 2, -1, -1):
            rest, position = divmod(rest, sides[axis])
            edges |= ((position == 0) + 2 * (position == sides[axis] - 1)) << (2 * axis)
        for k in range(len(links)):
            other, slack = row + links[k, 0], links[k, 1]
            if edges & links[k, 2] or not lowest <= other < limit:
                continue
            j, last = first[other], first[other + 1]
            for i in range(first[row], first[row + 1]):
                while j < last and ends[j] + slack <= begins[i]:
                    j += 1
                run = j
                while run < last and begins[run] < ends[i] + slack:
                    if (
                        not by_value
                        or image[row * width + begins[i]] == image[other * width + begins[run]]
                    ):
                        if parent[i] == i:  # the commonest case needs no search
                            parent[i] = parent[run]
                        elif parent[i] != parent[run]:
                            unite(parent, i, run)
                    run += 1


@inline
def _fill(out: Array, start: int, stop: int, limit: int, value: Scalar) -> None:
    """Set `start` to `stop`, and perhaps more, up to `limit`, that is written later."""
    step, vector = lanes(out), splat(out, value)
    while start < stop and start + step <= limit:
        store(out, start, vector)
        start += step
    while start < stop:
        out[start] = value
        start += 1


@kernel
def _paint(
    out: Array,
    width: int,
    first: Array,
    begins: Array,
    ends: Array,
    labels: Array,
    colors: Array,
    start: int,
    stop: int,
) -> None:
    done, limit = start * width, stop * width
    for row in range(start, stop):
        for run in range(first[row], first[row + 1]):
            begin = row * width + begins[run]
            _fill(out, done, begin, limit, colors[0])
            done = row * width + ends[run]
            _fill(out, begin, done, limit, colors[labels[run]])
    _fill(out, done, limit, limit, colors[0])


class Components(NamedTuple):
    """The connected components of an image, numbered from 1 in raster order."""

    shape: Shape
    width: int
    total: int
    first: Array  # the first run of each row, and the number of runs at the end
    begins: Array
    ends: Array
    labels: Array  # of each run

    def paint(self, colors: Array, out: Array | None = None) -> Array:
        """Make the image with ``colors[label]`` at each pixel, perhaps in a C-contiguous `out`."""
        if out is None:
            out = np.empty(self.shape, colors.dtype)
        if out.size:
            runs = self.width, self.first, self.begins, self.ends, self.labels
            paint = functools.partial(_paint, bits(out).ravel(), *runs, readonly(bits(colors)))
            run_slabs(paint, len(self.first) - 1, self.width / 2)
        return out

    def starts(self) -> Array:
        """Give the flat index at which each run starts."""
        rows = np.arange(len(self.first) - 1, dtype=self.begins.dtype)
        return np.asarray(np.repeat(rows * self.width, np.diff(self.first)) + self.begins)

    def at(self, indices: Array) -> Array:
        """Give the labels at some flat indices, without painting the image."""
        if self.total == 0:
            return np.zeros(indices.shape, np.int64)
        starts = self.starts()
        run = np.maximum(np.searchsorted(starts, indices.astype(starts.dtype), "right") - 1, 0)
        along = indices - starts[run]
        is_inside = (along >= 0) & (along < self.ends[run] - self.begins[run])
        return np.asarray(self.labels[run] * is_inside, np.int64)

    def areas(self) -> Array:
        """Count the pixels of each label; the background counts as 0."""
        areas = np.bincount(self.labels, self.ends - self.begins, self.total + 1)
        return areas.astype(np.int64)

    def at_border(self, margin: int = 1) -> Array:
        """Tell for each label whether it has a pixel in the outer `margin` of the image."""
        found = np.zeros(self.total + 1, bool)
        if min(self.shape) <= 2 * margin:
            found[1:] = True
        else:
            outer_rows = np.ones(self.shape[:-1], bool)
            outer_rows[(slice(margin, -margin),) * outer_rows.ndim] = False
            outer = outer_rows.repeat(self.first[1:] - self.first[:-1])
            outer |= (self.begins < margin) | (self.ends > self.width - margin)
            found[self.labels[outer]] = True
        return found


@dataclasses.dataclass(frozen=True, eq=False)
class Adjacency:
    """The earlier rows that a row touches. Within a row, consecutive pixels always touch."""

    offsets: Array  # one line for each such row, along all axes but the last
    slack: Array  # 1 where diagonal neighbours in that row touch too, else 0
    edges: Array  # the edges of the image beyond which that row would lie, as in `_join_rows`


def row_adjacency(structure: Array) -> Adjacency | None:
    """Describe a symmetric 3 x ... x 3 structure by rows; give None if runs cannot follow it."""
    rows = structure.reshape(-1, 3)
    middle = len(rows) // 2
    left, straight, right = rows[:middle].T
    if not rows[middle, 0] or (left != right).any() or (left & ~straight).any():
        return None
    outer = structure.ndim - 1
    every_offset = np.indices(structure.shape[:-1]).reshape(outer, len(rows)).T - 1
    offsets = every_offset[:middle][straight]
    slack = left[straight].astype(np.int64)
    edges = ((offsets < 0) + 2 * (offsets > 0)) @ 4 ** np.arange(outer)
    # Near rows first: they make most of the joins, which leaves the others little to do.
    order = np.argsort(np.abs(offsets).sum(axis=1), kind="stable")
    return Adjacency(offsets[order], slack[order], edges[order])


@functools.cache
def _unit_adjacency(ndim: int, connectivity: int) -> Adjacency:
    return cast(Adjacency, row_adjacency(unit_footprint(ndim, connectivity)))


@functools.lru_cache(maxsize=64)
def _row_links(sides: Shape, adjacency: Adjacency) -> Array:
    """List the earlier rows that touch a row: distance, diagonal slack, edges that bar it."""
    strides = [math.prod(sides[axis + 1 : -1]) for axis in range(len(sides) - 1)]
    links = np.empty((len(adjacency.offsets), 3), np.int64)
    links[:, 0] = adjacency.offsets.dot(strides)
    links[:, 1] = adjacency.slack
    links[:, 2] = adjacency.edges
    return links


def find_components(
    image: Array,
    connectivity: int | Adjacency,
    *,
    background: int | None = 0,
    invert: bool = False,
) -> Components:
    """Find the components of a checked boolean or integer image.

    Those of a boolean image are made of true pixels, or with `invert` of false
    ones. Those of an integer image have one value, other than `background` if
    there is one.
    """
    if isinstance(connectivity, Adjacency):
        sides = image.shape
        adjacency = connectivity
    else:
        sides = tuple(side for side in image.shape if side != 1) or (1,)
        adjacency = _unit_adjacency(len(sides), connectivity)
    index, width = index_dtype(image.size), sides[-1]
    rows = image.size // width if image.size else 0
    first, nothing = np.zeros(rows + 1, index), np.empty(0, index)
    if rows == 0:
        return Components(image.shape, width, 0, first, nothing, nothing, nothing)
    by_value = image.dtype != bool
    flat = readonly(bits(image))
    if flat.size <= VECTOR_BYTES:
        flat = readonly(np.concatenate([flat, np.zeros(VECTOR_BYTES, flat.dtype)]))
    blank = bits(np.array([background or 0], image.dtype))[0]
    links = _row_links(sides, adjacency)
    axes = np.array(sides)
    select = _ALL if background is None else _BACKGROUND if invert else _FOREGROUND
    scan = functools.partial(_find_runs, flat, width, blank, select, by_value, first)

    run_slabs(functools.partial(scan, nothing, nothing), rows, width / 4)
    np.add.accumulate(first, dtype=index, out=first)
    begins, ends = np.empty((2, first[-1]), index)
    parent = np.arange(first[-1], dtype=index)
    join = functools.partial(_join_rows, flat, axes, links, by_value, first, begins, ends, parent)
    bounds = slab_bounds(rows, width)

    def label_slab(number: int) -> None:
        start, stop = bounds[number : number + 2]
        scan(begins, ends, start, stop)
        join(start, stop, start, stop)

    if parent.size:
        run_tasks(label_slab, len(bounds) - 1)
        for start, stop in itertools.pairwise(bounds[1:]):
            join(start, min(start - int(links[:, 0].min(initial=0)), stop), 0, start)
    total = number_sets(parent, 1)
    return Components(image.shape, width, total, first, begins, ends, parent)
