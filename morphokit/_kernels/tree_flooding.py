"""The max-tree of one slab, by flooding (Salembier, Oliveras and Garrido) without recursion.

One array of cells holds the whole state. A cell not yet reached holds its rank.
A waiting cell holds ``~next``, its link in the stack of its rank. A finished
cell holds ``~node``. The border holds -1, as if finished.
"""

from typing import NamedTuple

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import kernel
from .._core.neighbors import make_grid
from .._core.ranks import write_ranks
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .bitset import empty_bitset, insert, remove_greatest

#: Columns of `RawTree.nodes`.
PARENT, RANK, AREA = range(3)


class RawTree(NamedTuple):
    """A max-tree with nodes in the order of discovery. The root's parent is -1."""

    pixels: Array  # ~node at each pixel
    nodes: Array
    keys: Array  # of each rank


@kernel
def _flood(
    cells: Array,
    steps: Array,
    tops: Array,
    waiting: Array,
    nodes: Array,
    p: int,
    node: int,
    count: int,
) -> tuple[int, int, int]:
    """Flood from cell `p` of `node`; return where to resume, with `p` 0 at the end."""
    # The open nodes form a chain from `node` down through PARENT. The flood climbs at
    # once to any higher neighbour, so nothing waits above the current rank.
    rank = nodes[node, RANK]
    for _ in range(STEP_BUDGET):
        climbed = False
        for k in range(steps.size):
            q = p + steps[k]
            other = cells[q]
            if other < 0:
                continue
            if other > rank:
                nodes[count, PARENT], nodes[count, RANK], nodes[count, AREA] = node, other, 0
                node, count, climbed = count, count + 1, True
                p, q, rank, other = q, p, other, rank
                cells[p] = -1
            cells[q] = ~tops[other]
            tops[other] = q
            insert(waiting, other)
            if climbed:
                break
        if climbed:
            continue
        cells[p] = ~node
        nodes[node, AREA] += 1
        if tops[rank] == 0:
            rank = remove_greatest(waiting, rank)
            if rank < 0:
                return 0, node, count
            below = nodes[node, PARENT]
            if below < 0 or nodes[below, RANK] < rank:
                nodes[count, PARENT], nodes[count, RANK], nodes[count, AREA] = below, rank, 0
                below, count = count, count + 1
                nodes[node, PARENT] = below
            nodes[below, AREA] += nodes[node, AREA]
            node = below
        p = tops[rank]
        tops[rank] = ~cells[p]
    return p, node, count


def flood_tree(image: Array, offsets: Array, reverse: bool) -> RawTree:
    """Build the max-tree of a non-empty checked image, or with `reverse` its min-tree."""
    grid = make_grid(image.shape, offsets)
    index = index_dtype(grid.size)
    cells = grid.empty(index, -1)
    keys = write_ranks(image, grid.pixels(cells), reverse)
    tops, waiting = np.zeros(keys.size, index), empty_bitset(keys.size)
    nodes = np.empty((image.size, 3), index)  # pages never used cost nothing
    nodes[0] = -1, cells[grid.origin], 0
    cells[grid.origin] = -1
    p, node, count = _flood(cells, grid.steps, tops, waiting, nodes, grid.origin, 0, 1)
    while p:
        p, node, count = _flood(cells, grid.steps, tops, waiting, nodes, p, node, count)
    return RawTree(grid.pixels(cells), nodes[:count], keys)
