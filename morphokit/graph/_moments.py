"""Means and covariances over the pixels of each node."""

import numpy as np

from .._core.arrays import readonly
from .._core.jit import inline, kernel
from .._core.typing import Array
from ._nodes import Nodes

_BLOCK = 1 << 16


@inline
def _add_sample(sums: Array, node: int, sample: Array, row: int) -> None:
    # A row of `sums` holds the count, an anchor, and the sums of the samples' offsets from
    # it and of their products. The anchor is the first sample, so nothing large cancels.
    k = sample.shape[1]
    if sums[node, 0] == 0:
        for i in range(k):
            sums[node, 1 + i] = sample[row, i]
    sums[node, 0] += 1
    at = 1 + 2 * k
    for i in range(k):
        offset = sample[row, i] - sums[node, 1 + i]
        sums[node, 1 + k + i] += offset
        for j in range(i + 1):
            sums[node, at] += offset * (sample[row, j] - sums[node, 1 + j])
            at += 1


@kernel
def _add_values(node_map: Array, samples: Array, sums: Array) -> None:
    for p in range(node_map.size):
        _add_sample(sums, node_map[p], samples, p)


@kernel
def _add_positions(node_map: Array, shape: Array, position: Array, sums: Array) -> None:
    for p in range(node_map.size):
        _add_sample(sums, node_map[p], position, 0)
        axis = shape.size - 1
        position[0, axis] += 1
        while axis > 0 and position[0, axis] == shape[axis]:
            position[0, axis] = 0
            axis -= 1
            position[0, axis] += 1


@kernel
def _add_children(parent: Array, k: int, sums: Array) -> None:
    for node in range(parent.size - 1, 0, -1):
        above, count, at = parent[node], sums[node, 0], 1 + 2 * k
        if sums[above, 0] == 0:
            for i in range(k):
                sums[above, 1 + i] = sums[node, 1 + i]
        sums[above, 0] += count
        for i in range(k):
            shift = sums[node, 1 + i] - sums[above, 1 + i]
            moved = sums[node, 1 + k + i] + count * shift
            sums[above, 1 + k + i] += moved
            for j in range(i + 1):
                other = sums[node, 1 + j] - sums[above, 1 + j]
                sums[above, at] += sums[node, at] + moved * other + shift * sums[node, 1 + k + j]
                at += 1


def moments(nodes: Nodes, image: Array | None = None) -> tuple[Array, Array]:
    """Give the means and the scatter matrices of an image's values, or of the positions."""
    k = nodes.ndim if image is None else 1
    sums, flat = np.zeros((nodes.size, 1 + 2 * k + k * (k + 1) // 2)), readonly(nodes.node_map)
    position, values = np.zeros((1, k)), None if image is None else image.reshape(-1, 1)
    for start in range(0, flat.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        if values is None:
            _add_positions(flat[block], np.array(nodes.shape), position, sums)
        else:
            _add_values(flat[block], values[block].astype(np.float64), sums)
    _add_children(readonly(nodes.parent), k, sums)
    count, first = np.maximum(sums[:, 0], 1), sums[:, 1 + k : 1 + 2 * k]
    scatter = np.empty((k, k, nodes.size))
    for at, (i, j) in enumerate(zip(*np.tril_indices(k), strict=True), 1 + 2 * k):
        scatter[i, j] = scatter[j, i] = sums[:, at] - first[:, i] * first[:, j] / count
    return sums[:, 1 : 1 + k] + first / count[:, np.newaxis], scatter
