"""The max-tree of one slab, by flooding (Salembier, Oliveras and Garrido) without recursion.

One array of cells holds the whole state. A cell not yet reached holds its rank.
A waiting cell holds ``~next``, its link in the stack of its rank. A finished
cell holds ``~node``. The border holds -1, as if finished.
"""

from typing import NamedTuple

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import inline, kernel
from .._core.neighbors import make_grid
from .._core.ranks import write_ranks
from .._core.simd import differ, highest_bit, lanes, load, splat
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .bitset import empty_bitset, insert, remove_greatest

#: Columns of `RawTree.nodes`.
PARENT, RANK, AREA = range(3)
# Up to this many ranks, scanning the stacks for the next is quicker than keeping a set of them.
_FEW_RANKS = _FIRST_SPARE = 256


class RawTree(NamedTuple):
    """A max-tree with nodes in the order of discovery. The root's parent is -1."""

    pixels: Array  # ~node at each pixel
    nodes: Array
    keys: Array  # of each rank


@inline
def _next_rank(tops: Array, waiting: Array | None, rank: int) -> int:
    """Give the highest rank that still has waiting cells, now that `rank` has none; or -1."""
    if waiting is not None:
        return remove_greatest(waiting, rank)
    while True:
        rank = max(rank - lanes(tops), 0)
        found = differ(load(tops, rank), splat(tops, 0))
        if found or rank == 0:
            return int(rank + highest_bit(found))


@inline
def _stack_lower(
    cells: Array, steps: Array, tops: Array, waiting: Array | None, p: int, rank: int
) -> int:
    """Stack a cell's free neighbours up to its rank, until one is higher; give that one, or 0."""
    if waiting is not None:
        for k in range(steps.size):
            q = p + steps[k]
            other = cells[q]
            if other > rank:
                return int(q)
            if other >= 0:
                cells[q], tops[other] = ~tops[other], q
                insert(waiting, other)
        return 0
    # The branches above are as good as random. Here all other neighbours go to spare stacks.
    higher = 0
    for k in range(steps.size):
        q = p + steps[k]
        other = np.int64(cells[q])
        is_lower = -np.int64(np.uint64(other) <= np.uint64(rank))
        higher = q if other > rank else higher
        stack = other if is_lower else _FIRST_SPARE + k
        cells[q], tops[stack] = ~tops[stack] & is_lower | other & ~is_lower, q
    return higher


@kernel
def _flood(
    cells: Array,
    steps: Array,
    tops: Array,
    waiting: Array | None,
    nodes: Array,
    p: int,
    node: int,
    count: int,
) -> tuple[int, int, int]:
    """Flood from cell `p` of `node`; return where to resume, with `p` 0 at the end."""
    # The open nodes form a chain from `node` down through PARENT. The flood climbs at
    # once to any higher neighbour, so nothing waits above the current rank.
    rank, area = nodes[node, RANK], nodes[node, AREA]
    for _ in range(STEP_BUDGET):
        higher = _stack_lower(cells, steps, tops, waiting, p, rank)
        if higher:
            cells[p], tops[rank] = ~tops[rank], p
            if waiting is not None:
                insert(waiting, rank)
            p, rank, nodes[node, AREA] = higher, cells[higher], area
            nodes[count, PARENT], nodes[count, RANK], cells[p] = node, rank, -1
            node, count, area = count, count + 1, 0
            continue
        cells[p] = ~node
        area += 1
        if tops[rank] == 0:
            rank, nodes[node, AREA] = _next_rank(tops, waiting, rank), area
            if rank < 0:
                return 0, node, count
            below = nodes[node, PARENT]
            if below < 0 or nodes[below, RANK] < rank:
                nodes[count, PARENT], nodes[count, RANK], nodes[count, AREA] = below, rank, 0
                below, count = count, count + 1
                nodes[node, PARENT] = below
            node, area = below, area + nodes[below, AREA]
        p = tops[rank]
        tops[rank] = ~cells[p]
    nodes[node, AREA] = area
    return p, node, count


def flood_tree(image: Array, offsets: Array, reverse: bool) -> RawTree:
    """Build the max-tree of a non-empty checked image, or with `reverse` its min-tree."""
    grid = make_grid(image.shape, offsets)
    index = index_dtype(grid.size)
    cells = grid.empty(index, -1)
    keys = write_ranks(image, grid.pixels(cells), reverse)
    tops = np.zeros(max(keys.size, _FIRST_SPARE + grid.steps.size), index)
    waiting = empty_bitset(keys.size) if keys.size > _FEW_RANKS else None
    nodes = np.empty((image.size, 3), index)  # pages never used cost nothing
    nodes[0] = -1, cells[grid.origin], 0
    cells[grid.origin] = -1
    p, node, count = _flood(cells, grid.steps, tops, waiting, nodes, grid.origin, 0, 1)
    while p:
        p, node, count = _flood(cells, grid.steps, tops, waiting, nodes, p, node, count)
    return RawTree(grid.pixels(cells), nodes[:count], keys)
