"""Partitions of the leaves of a hierarchy."""

import numpy as np

from .._core.arrays import readonly
from .._core.jit import kernel
from .._core.typing import Array
from .._kernels.spanning import find_sized, join_sized
from .._kernels.tree_walks import MIN, nearest_kept, propagate
from .._kernels.union_find import find, unite_pairs


@kernel
def _find_heads(parent: Array, split: int, head: Array) -> None:
    """Give each node its first ancestor that is not among the `split` first nodes."""
    for node in range(split, parent.size):
        head[node] = node if parent[node] < split or node == 0 else head[parent[node]]


@kernel
def _number_regions(head: Array, inner: int, labels: Array) -> None:
    # The entry of a head holds its region's label meanwhile; heads come before their leaves.
    count = 0
    for leaf in range(inner, head.size):
        root = find(head, head[leaf])
        if labels[root] == 0:
            count += 1
            labels[root] = count
        labels[leaf] = labels[root]


def cut_top_edges(parent: Array, edges: Array, merges: Array, leaves: int, removed: int) -> Array:
    """Label the leaves, and give other nodes 0, when the first `removed` edges are cut."""
    inner, labels = parent.size - leaves, np.zeros_like(parent)
    split = int(merges[:removed].max()) + 1 if removed else 0
    head = np.empty_like(parent)
    _find_heads(readonly(parent), split, head)
    # Among equal levels, a node that is split may keep some of its edges.
    kept = edges[removed + np.flatnonzero(merges[removed:] < split)]
    unite_pairs(head, kept[:, 0].copy(), kept[:, 1].copy())
    _number_regions(head, inner, labels)
    labels[:inner] = 0
    return labels


def label_leaves(parent: Array, inner: int, split: Array) -> Array:
    """Label the leaves by their first ancestor, from the root on, that is not `split`."""
    opened = propagate(parent, split.astype(np.uint8), MIN).view(bool)
    labels = np.zeros_like(parent)
    _number_regions(nearest_kept(parent, opened[parent]), inner, labels)
    labels[:inner] = 0
    return labels


@kernel
def _grow_markers(edges: Array, inner: int, sets: Array, owner: Array) -> None:
    # owner[root] is the marked leaf in a set, or -1. Two marked sets never join.
    for e in range(len(edges) - 1, -1, -1):
        a, b = find_sized(sets, edges[e, 0] - inner), find_sized(sets, edges[e, 1] - inner)
        if a != b and min(owner[a], owner[b]) < 0:
            marked = max(owner[a], owner[b])
            owner[join_sized(sets, a, b)] = marked
    for leaf in range(sets.size):
        owner[leaf] = owner[find_sized(sets, leaf)]


def leaf_markers(inner: int, leaves: int, node_map: Array, markers: Array) -> Array:
    """Give the marker label of each leaf, or 0."""
    found = np.flatnonzero(markers != 0)
    found = found[node_map.take(found) >= inner]
    if found.size == 0:
        raise ValueError("`markers` must have a non-zero pixel in a region, got none")
    names, holders = np.zeros(leaves, markers.dtype), node_map.take(found) - inner
    names[holders] = given = markers.take(found)
    if (clashes := np.flatnonzero(names[holders] != given)).size:
        at = clashes[0]
        raise ValueError(
            f"`markers` {given[at]} and {names[holders[at]]} lie in one finest region, at "
            f"{tuple(map(int, np.unravel_index(found[at], markers.shape)))}, so no cut parts them"
        )
    return names


def cut_by_markers(edges: Array, inner: int, node_map: Array, markers: Array) -> Array:
    """Give each leaf the label of its marker in the minimum spanning forest."""
    names = leaf_markers(inner, len(edges) + 1, node_map, markers)
    owner, marked = np.full(names.size, -1, edges.dtype), np.flatnonzero(names != 0)
    owner[marked] = marked
    _grow_markers(edges, inner, np.full_like(owner, -1), owner)
    return np.asarray(names[owner])
