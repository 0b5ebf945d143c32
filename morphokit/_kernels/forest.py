"""Forests of cheapest paths from markers, on pixels (Lotufo and Falcão's algorithm)."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import inline, kernel
from .._core.neighbors import Grid, make_grid, unit_offsets
from .._core.threads import STEP_BUDGET
from .._core.typing import Array, Shape
from .envelope import CITYBLOCK, EUCLIDEAN
from .heap import empty_heap, grown_heap, heap_can_pop, heap_pop, heap_push, heap_size

PATH_COSTS = {"max": 0, "sum": 1, "last": 2}
_MAX, _SUM, _LAST = PATH_COSTS.values()
#: What an arc weighs: the value where it ends, a distance between colours, or its length.
VALUE, COLOR_EUCLIDEAN, COLOR_CITYBLOCK, LENGTH = range(4)
# The state of a cell. Those outside the mask are never reached.
FREE, WAITING, DONE, OUTSIDE = range(4)


class Forest(NamedTuple):
    """For each cell: its state, the marker pixel at its root, its cost and its predecessor."""

    state: Array
    root: Array
    cost: Array
    before: Array


@inline
def extend_path(cost: float, weight: float, path_cost: int) -> float:
    """Give the cost of a path after one more arc."""
    return (
        max(cost, weight) if path_cost == _MAX else cost + weight if path_cost == _SUM else weight
    )


@inline
def offer(forest: Forest, heap: Array, p: int, q: int, cost: float, relabel: bool) -> None:
    """Let `q` follow `p` if it has no path yet, or with `relabel` a strictly dearer one."""
    if forest.state[q] == FREE or (relabel and cost < forest.cost[q]):
        forest.state[q], forest.cost[q] = WAITING, cost
        forest.root[q], forest.before[q] = forest.root[p], p
        heap_push(heap, cost, q)


@kernel
def _enqueue(heap: Array, cells: Array, costs: Array) -> None:
    for p in cells:
        heap_push(heap, costs[p], p)


@kernel
def _grow(
    heap: Array, forest: Forest, steps: Array, values: Array, lengths: Array, gates: Array,
    weight: int, path_cost: int, relabel: bool,
) -> None:  # fmt: skip
    # A cell is final when it first leaves the heap; its older, dearer entries are skipped.
    for _ in range(STEP_BUDGET // 4):
        if not heap_can_pop(heap, steps.size):
            break
        cost, p = heap_pop(heap)
        if forest.state[p] == DONE:
            continue
        forest.state[p] = DONE
        for k in range(steps.size):
            q, arc = p + steps[k], 0.0
            if forest.state[q] >= DONE:
                continue
            if weight == LENGTH:
                if max(forest.state[p + gates[k, 0]], forest.state[p + gates[k, 1]]) == OUTSIDE:
                    continue
                arc = lengths[k]
            elif weight == VALUE:
                arc = values[q, 0]
            else:
                for c in range(values.shape[1]):
                    step = 0.0 if values[p, c] == values[q, c] else abs(values[p, c] - values[q, c])
                    arc += step * step if weight == COLOR_EUCLIDEAN else step
                arc = np.sqrt(arc) if weight == COLOR_EUCLIDEAN else arc
            offer(forest, heap, p, q, extend_path(cost, arc, path_cost), relabel)


def plant(size: int, state: Array, seeds: Array, costs: Any) -> tuple[Forest, Array]:
    """Start a forest whose roots are the cells `seeds`, numbered in order; give it and its heap."""
    root, before = np.full((2, size), -1, index_dtype(size))
    forest, heap = Forest(state, root, np.full(size, np.inf), before), empty_heap(seeds.size)
    state[seeds], root[seeds], forest.cost[seeds] = WAITING, np.arange(seeds.size), costs
    _enqueue(heap, seeds, forest.cost)
    forest.cost[seeds] = -np.inf  # so that no offer beats a marker
    return forest, heap


def drain(grow: Callable[..., None], heap: Array, room: int, *args: Any) -> None:
    """Call ``grow(heap, *args)``, which pops while `heap_can_pop`, until nothing is left."""
    while heap_size(heap):
        heap = grown_heap(heap, room)
        grow(heap, *args)


def open_cells(grid: Grid, mask: Array | None) -> Array:
    """Give the states of a grid before a forest is planted."""
    state = grid.empty(np.uint8, OUTSIDE)
    grid.pixels(state)[...] = FREE if mask is None else np.where(mask, FREE, OUTSIDE)
    return state


def on_cells(grid: Grid, image: Array, dtype: Any = np.float64) -> Array:
    """Lay out an image whose channels are last, a row per cell."""
    cells = np.zeros((grid.size, image.shape[-1]), dtype)
    body = cells[grid.origin :].reshape(*grid.padded, -1)
    body[tuple(map(slice, grid.shape))] = image
    return cells


def root_labels(roots: Array, labels: Array) -> Array:
    """Give the label of each root's marker, and 0 where there is no root."""
    return np.asarray(np.append(labels, np.zeros(1, labels.dtype))[roots])


class Paths(NamedTuple):
    """A forest as images. Predecessors are flat indices, and -1 at roots and where none came."""

    labels: Array
    costs: Array
    predecessors: Array


def grow_forest(
    grid: Grid, markers: Array, mask: Array | None, start: Array | float, *arcs: Any
) -> Paths:
    """Grow checked markers, whose paths `start` at that cost; `arcs` end `_grow`'s arguments."""
    found = np.flatnonzero((markers != 0) if mask is None else (markers != 0) & mask)
    seeds, costs = grid.locate(found), np.take(start, found) if np.ndim(start) else start
    forest, heap = plant(grid.size, open_cells(grid, mask), seeds, costs)
    drain(_grow, heap, grid.steps.size, forest, grid.steps, *arcs)
    forest.cost[seeds] = costs
    number = np.full(grid.size + 1, -1, forest.root.dtype)
    grid.pixels(number)[...] = np.arange(markers.size, dtype=number.dtype).reshape(grid.shape)
    labels = root_labels(grid.pixels(forest.root), markers.take(found))
    return Paths(labels, grid.pixels(forest.cost).copy(), number[grid.pixels(forest.before)])


@functools.cache
def _chamfer_offsets(ndim: int) -> Array:
    """List the adjacent pixels and, in up to three dimensions, the knight's moves."""
    further = [
        o
        for o in itertools.product(range(-2, 3), repeat=min(ndim, 3))
        if {1, 2} <= set(map(abs, o))
    ]
    offsets = unit_offsets(ndim, ndim)
    return np.concatenate([offsets, further]) if further and ndim <= 3 else offsets


def chamfer_grid(shape: Shape, metric: int, spacing: tuple[float, ...]) -> tuple[Grid, Array]:
    """Give the grid whose steps make the shortest paths of a metric, and their lengths."""
    offsets = unit_offsets(len(shape), 1 if metric == CITYBLOCK else len(shape))
    grid = make_grid(shape, _chamfer_offsets(len(shape)) if metric == EUCLIDEAN else offsets)
    extents = np.abs(grid.offsets) * spacing
    return grid, np.hypot.reduce(extents, axis=1) if metric == EUCLIDEAN else extents.max(axis=1)


def geodesic_forest(markers: Array, mask: Array, metric: int, spacing: tuple[float, ...]) -> Paths:
    """Grow the markers of a non-empty image along the shortest paths inside a mask."""
    grid, lengths = chamfer_grid(mask.shape, metric, spacing)
    # A long step passes between two pixels, which must both be inside.
    half = np.trunc(grid.offsets / 2).astype(np.int64)
    gates = np.column_stack([half @ grid.strides, (grid.offsets - half) @ grid.strides])
    return grow_forest(
        grid, markers, mask, 0.0, np.zeros((0, 1)), lengths, gates, LENGTH, _SUM, True
    )
