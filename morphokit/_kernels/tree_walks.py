"""Passes over the nodes of a tree in which parents come first."""

import numpy as np

from .._core.arrays import readonly
from .._core.jit import inline, kernel
from .._core.threads import MAX_SLAB
from .._core.typing import Array, Scalar

SUM, MIN, MAX = range(3)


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
    _propagate(readonly(parent), values.reshape(parent.size, -1), operation)
    return values


@kernel
def _nearest_kept(parent: Array, keep: Array, keeper: Array) -> None:
    keeper[0] = 0
    for node in range(1, parent.size):
        keeper[node] = node if keep[node] else keeper[parent[node]]


def nearest_kept(parent: Array, keep: Array) -> Array:
    """Give each node itself if it is kept, else its first kept ancestor, or the root."""
    keeper = np.empty(parent.size, parent.dtype)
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
