"""The component tree in which a watershed breaks every component at its thin links."""

import numpy as np

from .._core.arrays import gap, index_dtype
from .._core.jit import kernel
from .._core.keys import from_keys, to_keys
from .._core.neighbors import Grid, Pitches, make_grid, unit_footprint, unit_offsets
from .._core.ranks import write_ranks
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.distance import distances
from .._kernels.envelope import CHESSBOARD
from .._kernels.flat_passes import Pass, run_passes
from .._kernels.gather import gather
from .._kernels.labeling import find_components
from .._kernels.plateaus import regional_maxima
from .._kernels.radix_queue import Buckets, RadixQueue, can_pop, pop, push
from ._connectivities import least_keys

MAX_LEVELS = 4096


@kernel
def _enqueue(queue: Buckets, relief: Array, cells: Array) -> None:
    for p in cells:
        push(queue, relief[p], p)


@kernel
def _flood_pieces(
    queue: Buckets, labels: Array, pieces: Array, relief: Array, steps: Array, pitches: Pitches
) -> None:
    # A watershed whose water stays in the piece where it started.
    for _ in range(STEP_BUDGET):
        if not can_pop(queue, steps.size):
            break
        level, p = pop(queue, labels, pitches)
        for k in range(steps.size):
            q = p + steps[k]
            if labels[q] == 0 and pieces[q] == pieces[p]:
                labels[q] = labels[p]
                push(queue, max(relief[q], level), q)


def _number(pieces: Array, connectivity: int, first: int = 1) -> tuple[Array, int]:
    """Number the connected parts of labelled pieces from `first` on, and count them."""
    parts = find_components(pieces, connectivity)
    numbers = np.arange(first - 1, first + parts.total, dtype=pieces.dtype)
    numbers[0] = 0
    return parts.paint(numbers), parts.total


def _split(
    grid: Grid, pieces: Array, step: Pass, connectivity: int, gradient: Array | None
) -> tuple[Array, int]:
    """Share out each labelled piece among its markers; give the new labels and their count."""
    depth = distances(pieces, CHESSBOARD, (1.0,) * pieces.ndim, np.dtype(np.float32))
    inside = run_passes(pieces, [step], False) == run_passes(pieces, [step], True)
    inside |= regional_maxima(depth, unit_offsets(pieces.ndim, pieces.ndim), False, True)
    markers, count = _number(pieces * inside, connectivity)
    labels, owners = grid.empty(pieces.dtype, 0), grid.empty(pieces.dtype, 0)
    relief = grid.empty(np.uint32, 0)
    grid.pixels(labels)[...], grid.pixels(owners)[...] = markers, pieces
    grid.pixels(relief)[...] = depth.max() - depth if gradient is None else gradient
    queue, seeds = RadixQueue(relief.dtype, index_dtype(grid.size)), np.flatnonzero(labels)
    _enqueue(queue.reserve(seeds.size), relief, seeds)
    queue.drain(_flood_pieces, grid.steps.size, labels, owners, relief, grid.steps, grid.pitches)
    # A thin piece against a thick one has no summit of its own, and stays whole.
    flooded = grid.pixels(labels)
    rest, more = _number(pieces * (flooded == 0), connectivity, count + 1)
    return flooded + rest, count + more


def watershed_tree(
    image: Array, step: Pass, connectivity: int, reverse: bool, by_gradient: bool
) -> tuple[Array, Array, Array]:
    """Give the parents, levels and node map; each round adds a generation of nodes."""
    keys, index = to_keys(image, reverse), index_dtype(image.size + 1)
    if image.itemsize > 1 and (levels := np.unique(keys).size) > MAX_LEVELS:
        raise ValueError(
            f"`split` by a watershed takes an `image` of at most {MAX_LEVELS} distinct values, "
            f"got {levels}; round it, or use split_method='opening'"
        )
    gradient = None
    if by_gradient:
        box = [Pass(unit_footprint(image.ndim, image.ndim), (1,) * image.ndim, 1)]
        gradient = np.empty(image.shape, np.uint32)
        write_ranks(gap(run_passes(image, box, True), run_passes(image, box, False)), gradient)
    grid = make_grid(image.shape, unit_offsets(image.ndim, connectivity))
    pieces, node_map = np.ones(image.shape, index), np.zeros(image.shape, index)
    count, total, parents, least = 1, 0, [], []
    while count:
        above = np.empty(count + 1, index)
        above[pieces] = node_map
        floors = least_keys(pieces, count + 1, keys)
        parents.append(above[1:])
        least.append(floors[1:])
        np.add(pieces, total - 1, out=node_map, where=pieces > 0)
        total += count
        pieces *= keys != gather(floors, pieces)
        pieces, count = _split(grid, pieces, step, connectivity, gradient)
    return np.concatenate(parents), from_keys(np.concatenate(least), image.dtype, reverse), node_map
