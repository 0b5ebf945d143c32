"""The entropy of the values in each node, with one histogram for the whole tree."""

import numpy as np

from .._core.arrays import index_dtype, readonly
from .._core.jit import kernel
from .._core.ranks import write_ranks
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.tree_walks import child_counts, lay_out
from ._nodes import Nodes


@kernel
def _arrange(node_map: Array, ranks: Array, slots: Array, arranged: Array) -> None:
    for p in range(node_map.size):
        arranged[slots[node_map[p]]] = ranks[p]
        slots[node_map[p]] += 1


@kernel
def _climb_branches(
    parent: Array, top: Array, start: Array, area: Array, leaves: Array, arranged: Array,
    gains: Array, counts: Array, totals: Array,
) -> int:  # fmt: skip
    """Sum ``c * log(c)`` over each node's histogram; give the number of leaves done."""
    # Up a branch, each node's pixels are those of the one before and some that follow, so
    # the histogram only grows. A pixel is counted once for each branch above it.
    work = 0
    for i in range(leaves.size):
        node = leaves[i]
        at, total = start[node], 0.0
        while True:
            while at < start[node] + area[node]:
                total += gains[counts[arranged[at]]]
                counts[arranged[at]] += 1
                at += 1
            totals[node] = total
            if top[node] == node:
                break
            node = parent[node]
        for p in range(start[node], at):
            counts[arranged[p]] = 0
        work += area[node]
        if work > STEP_BUDGET:
            return i + 1
    return leaves.size


def entropy(nodes: Nodes, image: Array) -> Array:
    """Give the entropy in bits, in time N log N."""
    from scipy.special import xlogy  # slow to import, and every tree loads this module

    ranks = np.empty(image.shape, index_dtype(image.size))
    counts = np.zeros(write_ranks(image, ranks).size, ranks.dtype)
    start, slots = lay_out(nodes.parent, nodes.top, nodes.area)
    arranged = np.empty(image.size, ranks.dtype)
    _arrange(readonly(nodes.node_map), ranks.ravel(), slots, arranged)
    steps = np.arange(np.bincount(arranged).max() + 1.0)
    gains, totals = np.diff(xlogy(steps, steps)), np.empty(nodes.size)
    leaves, tree = np.flatnonzero(child_counts(nodes.parent) == 0), readonly(nodes.parent)
    while leaves.size:
        arrays = start, nodes.area, leaves, arranged, gains, counts, totals
        leaves = leaves[_climb_branches(tree, nodes.top, *arrays) :]
    area = np.maximum(nodes.area, 1)
    # Rounding lets whole numbers of bits meet a threshold exactly.
    return np.asarray(np.abs((np.log(area) - totals / area) / np.log(2)).round(11))
