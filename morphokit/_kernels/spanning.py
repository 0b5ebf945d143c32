"""Minimum spanning trees (Kruskal), and the trees of merges that they define."""

from typing import NamedTuple

import numpy as np

from .._core.arrays import index_dtype, readonly
from .._core.jit import inline, kernel
from .._core.keys import to_keys
from .._core.ranks import sort_pixels
from .._core.simd import prefetch
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .adjacency import Edges
from .gather import gather
from .tree_merging import fuse_equal_levels

_LOOKAHEAD = 16


@inline
def find_sized(sets: Array, member: int) -> int:
    """Give the root of a member's set; a root holds minus the size of its set."""
    while sets[member] >= 0:
        above = sets[member]
        if sets[above] >= 0:
            sets[member] = above = sets[above]
        member = above
    return member


@inline
def join_sized(sets: Array, a: int, b: int) -> int:
    """Join two roots, the smaller set under the larger, and give the root that stays."""
    large, small = (a, b) if sets[a] <= sets[b] else (b, a)
    sets[large] += sets[small]
    sets[small] = large
    return large


@kernel
def _merge(
    first: Array, second: Array, order: Array, sets: Array, tops: Array, parent: Array,
    chosen: Array, left: int,
) -> int:  # fmt: skip
    """Take the edges in order while merges are `left`; give how many still are."""
    # tops[root] is the node of a set. Merges are numbered downwards, so the last is node 0.
    for i in range(order.size):
        if i + 2 * _LOOKAHEAD < order.size:
            prefetch(first, order[i + 2 * _LOOKAHEAD])
            prefetch(second, order[i + 2 * _LOOKAHEAD])
            prefetch(sets, first[order[i + _LOOKAHEAD]])
            prefetch(sets, second[order[i + _LOOKAHEAD]])
        a, b = find_sized(sets, first[order[i]]), find_sized(sets, second[order[i]])
        if a != b:
            left -= 1
            parent[tops[a]] = parent[tops[b]] = left
            tops[join_sized(sets, a, b)] = left
            chosen[left] = order[i]
    return left


class Merges(NamedTuple):
    """A binary tree. Merge k, counted from the last, is node k; the leaves come after."""

    parent: Array
    edges: Edges  # of each merge, between regions


def merge_in_order(count: int, edges: Edges, order: Array | None = None) -> Merges:
    """Merge `count` connected regions along edges, by default the lightest first."""
    index = index_dtype(2 * count)
    parent, sets = np.zeros(2 * count - 1, index), np.full(count, -1, index)
    if order is None:
        order = sort_pixels(edges.weights)[0] if edges.weights.size else sets[:0]
    tops, chosen = np.arange(count - 1, parent.size, dtype=index), np.empty(count - 1, order.dtype)
    first, second, left = readonly(edges.first), readonly(edges.second), count - 1
    for start in range(0, order.size, STEP_BUDGET):
        batch = order[start : start + STEP_BUDGET]
        left = _merge(first, second, batch, sets, tops, parent, chosen, left) if left else 0
    if left:
        raise ValueError(f"`edges` must connect all regions, but leave {left + 1} separate groups")
    del order, sets, tops
    return Merges(parent, Edges(*(gather(column, chosen) for column in edges)))


def fuse_ties(merges: Merges) -> tuple[Array, Array, Array]:
    """Make one node of nested merges of equal weight.

    Gives the parents, the weight of each inner node, and the node of each merge.
    """
    weights = merges.edges.weights
    inner, nodes = merges.parent[: weights.size].copy(), np.empty(weights.size, merges.parent.dtype)
    if weights.size == 0:
        return merges.parent, weights, nodes
    count = fuse_equal_levels(inner, to_keys(weights).copy(), nodes)
    levels = np.empty(count, weights.dtype)
    levels[nodes] = weights
    return (
        np.concatenate([inner[:count], gather(nodes, merges.parent[nodes.size :])]),
        levels,
        nodes,
    )
