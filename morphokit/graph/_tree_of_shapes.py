"""The tree of shapes: a front from the frame inwards, then a component tree of its order.

Between the pixels lie *faces*, which take every value between those of the
pixels that they touch. One array of cells holds pixels and faces. A cell not yet
reached holds its least and its greatest rank, side by side. A waiting cell holds
``~next``, its link in the stack of a rank, and a finished one ``~turn``.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import index_dtype
from .._core.checks import check_fill_value, check_number, check_ordered, warn_if_all_border
from .._core.jit import kernel
from .._core.keys import from_keys
from .._core.neighbors import Grid, make_grid, unit_offsets
from .._core.ranks import write_ranks
from .._core.threads import STEP_BUDGET, run_slabs
from .._core.typing import Array
from .._kernels.bitset import empty_bitset, insert, next_member, remove
from .._kernels.component_tree import build_tree
from .._kernels.gather import gather
from ._component_trees import empty_tree
from ._tree import Tree

#: There are 2**ndim cells a pixel, so more dimensions are refused.
_MAX_NDIM = 4


@kernel
def _advance_front(
    cells: Array, steps: Array, shift: int, tops: Array, waiting: Array, turns: Array,
    rank: int, turn: int, upwards: bool,
) -> tuple[int, int, bool]:  # fmt: skip
    """Flood one rank per turn; return where to resume, with `rank` -1 at the end."""
    # A cell waits at its value nearest to the front's, and the front skips no rank that
    # waits. So it enters each hole that it left at the level of the hole's rim.
    for _ in range(STEP_BUDGET):
        if tops[rank] == 0:
            remove(waiting, rank)
            following = next_member(waiting, rank, upwards)
            if following < 0:
                upwards = not upwards
                following = next_member(waiting, rank, upwards)
            rank = following
            if rank < 0:
                break
            turn += 1
            turns[turn] = rank
        p = tops[rank]
        tops[rank], cells[p] = ~cells[p], ~turn
        for k in range(steps.size):
            q = p + steps[k]
            span = cells[q]
            if span >= 0:
                nearest = min(max(rank, span >> shift), span & ~(-1 << shift))
                if tops[nearest] == 0:
                    insert(waiting, nearest)
                cells[q], tops[nearest] = ~tops[nearest], q
    return rank, turn, upwards


def _border_median(image: Array) -> Array:
    """Give the middle value of the border. One pixel is left out if that makes it unique."""
    is_border = np.ones(image.shape, bool)
    is_border[(slice(1, -1),) * image.ndim] = False
    values = image[is_border]
    values = values[1 - values.size % 2 :]
    return np.asarray(np.partition(values, values.size // 2)[values.size // 2])


def _write_spans(ranks: Array, shift: int, out: Array) -> None:
    """Store the spans of the pixels and faces inside a frame of ranks."""

    def write(start: int, stop: int) -> None:
        bounds = []
        for combine in np.minimum, np.maximum:
            values = ranks[start : stop + 1]
            for axis in range(ranks.ndim - 1, -1, -1):
                lines = np.moveaxis(values, axis, 0)
                shape = (*values.shape[:axis], 2 * len(lines) - 3, *values.shape[axis + 1 :])
                values = np.empty((shape[0] + (axis == 0), *shape[1:]), values.dtype)
                finer = np.moveaxis(values, axis, 0)
                combine(lines[:-1], lines[1:], out=finer[::2])
                finer[1::2] = lines[1 : 1 + len(finer) // 2]
            bounds.append(values)
        rows = out[2 * start : 2 * stop]
        np.left_shift(bounds[0][: len(rows)], shift, out=rows, dtype=out.dtype)
        rows |= bounds[1][: len(rows)]

    run_slabs(write, len(ranks) - 1, 2 * out[0].size, 1 << 18)


def _order_cells(framed: Array) -> tuple[Grid, Array, Array]:
    """Give the grid, its cells with ``~turn`` in each, and the key of each turn."""
    ranks = np.empty(framed.shape, index_dtype(framed.size))
    keys = write_ranks(framed, ranks)
    shift = (keys.size - 1).bit_length()
    if shift > 31:
        raise ValueError(f"`image` may have at most 2**31 distinct values here, got {keys.size}")
    grid = make_grid(tuple(2 * side - 3 for side in framed.shape), unit_offsets(framed.ndim, 1))
    index = index_dtype(grid.size)
    cells = grid.empty(index if shift < 16 else np.int64, -1)
    _write_spans(ranks, shift, grid.pixels(cells))
    rank, turn, upwards = int(ranks.flat[0]), 0, True
    tops = np.zeros(keys.size, index)
    turns: Array = np.empty(framed.size, ranks.dtype)
    del ranks
    cells[grid.origin], tops[rank], turns[0] = -1, grid.origin, rank
    waiting = empty_bitset(keys.size)
    while rank >= 0:
        arrays = cells, grid.steps, shift, tops, waiting, turns
        rank, turn, upwards = _advance_front(*arrays, rank, turn, upwards)
    return grid, cells, keys[turns[: turn + 1]]


def tree_of_shapes(image: ArrayLike, *, cval: float | None = None) -> Tree:
    """Build the tree of the bright and the dark components, with their holes filled.

    A shape is what a level line encloses, so bright and dark structures nest in
    one tree. Inverting the image gives the same shapes. The time is near-linear,
    over ``2**ndim`` cells a pixel.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN, of up to four dimensions.
    cval : float, optional
        The value around the image, which is the level of the root. By default, the
        median of the border pixels.

    Returns
    -------
    tree : Tree
        Each node's level is that of its own pixels.

    Notes
    -----
    Shapes connect along the axes only, and their outside also diagonally. That
    treats bright and dark alike. Where no two components touch only at a corner,
    the shapes are those of any connectivity. A 1-D image counts as one row of a plane.

    Examples
    --------
    >>> tree = tree_of_shapes([[9, 9, 9, 5], [9, 2, 9, 5], [9, 9, 9, 5]], cval=5)
    >>> tree.level, tree.attribute("area")
    (array([5, 9, 2]), array([12,  9,  1]))
    """
    image = check_ordered(image)
    if image.ndim > _MAX_NDIM:
        raise ValueError(f"`image` may have at most {_MAX_NDIM} dimensions here, got {image.ndim}")
    if image.size == 0:
        return empty_tree(image)
    warn_if_all_border(image.shape)
    if cval is None:
        outside = _border_median(image)
    else:
        outside = check_fill_value(check_number(cval, "cval"), "cval", image.dtype)
    solid = np.atleast_2d(image)  # a frame must be connected
    framed = np.full([side + 2 for side in solid.shape], outside, image.dtype)
    framed[(slice(1, -1),) * solid.ndim] = solid
    grid, cells, keys = _order_cells(framed)
    parent, turns, node_map = build_tree(grid.pixels(cells), 1, reverse=True)
    del cells
    level = from_keys(gather(keys, ~turns), image.dtype)
    own = node_map[(slice(1, None, 2),) * solid.ndim].copy()
    return Tree._adopt(parent, level, own.reshape(image.shape))
