"""Passes over the nodes of a tree in which parents come first."""

import functools

import numpy as np

from .._core.arrays import readonly
from .._core.jit import inline, kernel
from .._core.keys import to_keys
from .._core.threads import MAX_SLAB, run_slabs
from .._core.typing import Array, Scalar

SUM, MIN, MAX = range(3)
_BLOCK = 1 << 16  # pixels converted at a time, so that one kernel serves all dtypes


@inline
def _combine(a: Scalar, b: Scalar, operation: int) -> Scalar:
    return a + b if operation == SUM else min(a, b) if operation == MIN else max(a, b)


@kernel
def _accumulate(parent: Array, values: Array, operation: int) -> None:
    # Children come later, so a node is complete before it joins its parent.
    for node in range(parent.size - 1, 0, -1):
        above = parent[node]
        for k in range(values.shape[1]):
            values[above, k] = _combine(values[above, k], values[node, k], operation)


def accumulate(parent: Array, values: Array, operation: int) -> Array:
    """Combine into each node, in place, the values of all its descendants."""
    if values.size:
        _accumulate(readonly(parent), values.reshape(parent.size, -1), operation)
    return values


@kernel
def _propagate(parent: Array, values: Array, operation: int) -> None:
    for node in range(1, parent.size):
        above = parent[node]
        for k in range(values.shape[1]):
            values[node, k] = _combine(values[above, k], values[node, k], operation)


def propagate(parent: Array, values: Array, operation: int) -> Array:
    """Combine into each node, in place, the values of all its ancestors."""
    if values.size:
        _propagate(readonly(parent), values.reshape(parent.size, -1), operation)
    return values


@kernel
def _reduce_pixels(node_map: Array, pixels: Array, values: Array, operation: int) -> None:
    for p in range(node_map.size):
        for k in range(values.shape[1]):
            values[node_map[p], k] = _combine(values[node_map[p], k], pixels[p, k], operation)


def reduce_pixels(node_map: Array, pixels: Array, values: Array, operation: int) -> Array:
    """Combine into each node's value, in place, those of its own pixels."""
    flat, table = readonly(node_map), values.reshape(len(values), -1)
    rows = pixels.reshape(flat.size, -1)
    for start in range(0, flat.size, _BLOCK):
        block = rows[start : start + _BLOCK].astype(values.dtype)
        _reduce_pixels(flat[start : start + _BLOCK], block, table, operation)
    return values


@kernel
def _branch_tops(parent: Array, values: Array, heir: Array, top: Array) -> None:
    for node in range(1, parent.size):
        rival = heir[parent[node]]
        if rival == 0 or values[node] > values[rival]:
            heir[parent[node]] = node
    for node in range(1, parent.size):
        top[node] = top[parent[node]] if heir[parent[node]] == node else node


def branch_tops(parent: Array, values: Array) -> Array:
    """Cut a tree into branches, one per leaf, and give the first node of each node's.

    A branch goes on into the child of greatest value, the first of equals. If the
    values are sizes, a path to the root crosses only a logarithmic number of them.
    """
    heir, top = np.zeros_like(parent), np.zeros_like(parent)
    _branch_tops(readonly(parent), readonly(to_keys(values).astype(np.uint64)), heir, top)
    return top


@inline
def common_ancestor(parent: Array, top: Array, a: int, b: int) -> int:
    """Give the smallest node that holds two nodes, knowing the `branch_tops`."""
    # Of two branches, the one that starts later cannot hold the answer.
    while top[a] != top[b]:
        if top[a] > top[b]:
            a = parent[top[a]]
        else:
            b = parent[top[b]]
    return min(a, b)


@kernel
def _common_ancestors(
    parent: Array, top: Array, first: Array, second: Array, out: Array, start: int, stop: int
) -> None:
    for i in range(start, stop):
        out[i] = common_ancestor(parent, top, first[i], second[i])


def common_ancestors(parent: Array, top: Array, first: Array, second: Array) -> Array:
    """Apply `common_ancestor` to two arrays of nodes."""
    out = np.empty(first.shape, parent.dtype)
    arrays = readonly(parent), readonly(top), readonly(first), readonly(second)
    run_slabs(functools.partial(_common_ancestors, *arrays, out.ravel()), out.size, 4)
    return out


@kernel
def _lay_out(parent: Array, top: Array, sizes: Array, start: Array, end: Array) -> None:
    for node in range(1, parent.size):
        if top[node] != node:
            end[parent[node]] = sizes[node]
    for node in range(1, parent.size):
        start[node] = start[parent[node]]
        if top[node] == node:
            start[node] += end[parent[node]]
            end[parent[node]] += sizes[node]


def lay_out(parent: Array, top: Array, sizes: Array) -> tuple[Array, Array]:
    """Give each node a range of its size inside its parent's, the one on its branch first.

    Returns where each range starts, and where the part left by the children starts.
    """
    start, end = np.zeros((2, parent.size), np.int64)
    _lay_out(readonly(parent), readonly(top), readonly(sizes), start, end)
    return start, end + start


def child_counts(parent: Array) -> Array:
    """Count the children of each node."""
    return own_areas(parent[1:], parent.size)


@kernel
def _nearest_kept(parent: Array, keep: Array, keeper: Array) -> None:
    for node in range(1, parent.size):
        keeper[node] = node if keep[node] else keeper[parent[node]]


def nearest_kept(parent: Array, keep: Array) -> Array:
    """Give each node itself if it is kept, else its first kept ancestor, or the root."""
    keeper = np.zeros_like(parent)
    _nearest_kept(readonly(parent), readonly(keep.view(np.uint8)), keeper)
    return keeper


@kernel
def _count_pixels(node_map: Array, counts: Array) -> None:
    for p in range(node_map.size):
        counts[node_map[p]] += 1


def own_areas(node_map: Array, size: int) -> Array:
    """Count the pixels that each node has apart from those of its children."""
    counts, flat = np.zeros(size, np.int64), readonly(node_map)
    for start in range(0, flat.size, MAX_SLAB):
        _count_pixels(flat[start : start + MAX_SLAB], counts)
    return counts


@kernel
def _span_axis(node_map: Array, length: int, inner: int, bounds: Array) -> None:
    # The upper bound is negated, so that both are minima.
    position, left = 0, inner
    for p in range(node_map.size):
        node = node_map[p]
        bounds[node, 0] = min(bounds[node, 0], position)
        bounds[node, 1] = min(bounds[node, 1], -position - 1)
        left -= 1
        if left == 0:
            position, left = 0 if position == length - 1 else position + 1, inner


def spans(parent: Array, node_map: Array, axis: int) -> tuple[Array, Array]:
    """Give where each node starts and stops along an axis."""
    length = node_map.shape[axis]
    bounds = np.full((parent.size, 2), length, parent.dtype)
    _span_axis(readonly(node_map), length, node_map[(0,) * (axis + 1)].size, bounds)
    accumulate(parent, bounds, MIN)
    return bounds[:, 0], -bounds[:, 1]
