"""Attributes of the shape of a node."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_spacing
from .._core.typing import Array
from .._kernels.adjacency import pixel_pairs
from .._kernels.flat_passes import check_footprints, parse_footprint, run_passes
from .._kernels.gather import gather
from .._kernels.tree_walks import (
    MAX,
    SUM,
    accumulate,
    common_ancestors,
    lay_out,
    own_areas,
    spans,
)
from ._moments import moments
from ._nodes import Nodes


def area(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return nodes.area if spacing is None else nodes.area * pixel_volume(nodes, spacing)


def pixel_volume(nodes: Nodes, spacing: ArrayLike | None) -> float:
    return math.prod(check_spacing(spacing, nodes.ndim))


def bbox(nodes: Nodes) -> Array:
    starts, stops = zip(
        *(spans(nodes.parent, nodes.node_map, axis) for axis in range(nodes.ndim)), strict=True
    )
    return np.column_stack([*starts, *stops]).astype(np.int64)


def _sides(nodes: Nodes, spacing: ArrayLike | None) -> Array:
    """Give the sides of the bounding boxes, one row per axis."""
    ends = [spans(nodes.parent, nodes.node_map, axis) for axis in range(nodes.ndim)]
    sides = np.maximum([stop - start for start, stop in ends], 0, dtype=np.int64)
    return sides if spacing is None else (sides.T * check_spacing(spacing, nodes.ndim)).T


def diameter(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return np.asarray(_sides(nodes, spacing).max(axis=0))


def diagonal(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return np.asarray(np.sqrt(np.square(_sides(nodes, spacing), dtype=float).sum(axis=0)))


def centroid(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return np.asarray(moments(nodes)[0] * check_spacing(spacing, nodes.ndim))


def _solid_scatter(nodes: Nodes, spacing: ArrayLike | None) -> Array:
    """Give 12 times the scatter matrices, with pixels as solid boxes; nodes come last."""
    sizes, scatter = check_spacing(spacing, nodes.ndim), 12 * moments(nodes)[1]
    for axis in range(nodes.ndim):
        scatter[axis, axis] += nodes.area
    scatter *= np.outer(sizes, sizes)[..., np.newaxis]
    return scatter


def inertia(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return np.asarray(np.trace(_solid_scatter(nodes, spacing)) / 12 * pixel_volume(nodes, spacing))


def elongation(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    scatter = _solid_scatter(nodes, spacing)
    if nodes.ndim == 2:
        (a, b), (_, c) = scatter
        major = (a + c) / 2 + np.hypot((a - c) / 2, b)
        return np.asarray(major / np.sqrt(a * c - b * b))
    axes = np.linalg.eigvalsh(scatter.T)
    return np.asarray(np.sqrt(axes[:, -1] / axes[:, 0]))


def perimeter(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    # Two adjacent pixels hide their common face from the first node that holds both on.
    sizes, flat = check_spacing(spacing, nodes.ndim), nodes.node_map
    hidden = {}
    for here, there, _ in pixel_pairs(nodes.shape, 1):
        holders = common_ancestors(nodes.parent, nodes.top, flat[here], flat[there])
        axis = [side.stop for side in here].index(-1)
        hidden[axis] = accumulate(nodes.parent, own_areas(holders, nodes.size), SUM)
    faces = [1 if spacing is None else math.prod(sizes) / size for size in sizes]
    lengths = [2 * face * (nodes.area - hidden.get(axis, 0)) for axis, face in enumerate(faces)]
    return np.asarray(sum(lengths))


def simplicity(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    return np.asarray(area(nodes, spacing) / perimeter(nodes, spacing))


def compactness(nodes: Nodes, spacing: ArrayLike | None = None) -> Array:
    ratio = 2 * nodes.ndim * simplicity(nodes, spacing)
    return np.asarray(ratio**nodes.ndim / area(nodes, spacing))


def inscribed(nodes: Nodes, footprints: Any = None) -> Array:
    # With the nodes in depth-first order, whatever holds the first and the last node
    # under the footprint holds all of them.
    sizes = accumulate(nodes.parent, np.ones(nodes.size, np.int64), SUM)
    position = lay_out(nodes.parent, nodes.top, sizes)[1].astype(nodes.parent.dtype)
    node_at = np.empty_like(position)
    node_at[position] = np.arange(nodes.size)
    image, total = gather(position, nodes.node_map), np.zeros(nodes.size, np.int64)
    for footprint in check_footprints(footprints):
        passes = parse_footprint(footprint, nodes.ndim)
        first, last = (run_passes(image, passes, largest) for largest in (False, True))
        seen = first <= last  # a footprint without its centre may lie wholly outside
        ends = (gather(node_at, end[seen]) for end in (first, last))
        fits = np.zeros(nodes.size, np.uint8)
        fits[common_ancestors(nodes.parent, nodes.top, *ends)] = 1
        total += accumulate(nodes.parent, fits, MAX)
    return total
