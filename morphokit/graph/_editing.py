"""Split and merge single regions of a cut, as with mouse clicks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_integer, check_labels, check_position, check_shape
from .._core.typing import Array
from .._kernels.gather import gather
from .._kernels.union_find import number_sets, unite_pairs
from ._hierarchy import Hierarchy, check_hierarchy


def _selection(hierarchy: Hierarchy, labels: ArrayLike, point: Any) -> tuple[Array, int]:
    """Give the label of each node that has pixels, and the leaf at the point."""
    nodes = check_hierarchy(hierarchy).node_map
    image = check_labels(labels, "labels", allow_bool=False)
    check_shape(image, "labels", nodes.shape)
    leaf = int(nodes[check_position(point, nodes.shape, "point")])
    if leaf < len(hierarchy) - hierarchy.n_leaves:
        raise ValueError(f"`point` must lie in a region, got {point!r} in the background")
    names = np.zeros(len(hierarchy), image.dtype)
    names[nodes] = image
    if not np.array_equal(gather(names, nodes), image):
        raise ValueError("`labels` must be a cut of this hierarchy, but divide one of its leaves")
    return names, leaf


def _joined(size: int, edges: Array) -> Array:
    """Number the groups of nodes that some edges connect."""
    groups = np.arange(size, dtype=edges.dtype)
    unite_pairs(groups, edges[:, 0].copy(), edges[:, 1].copy())
    number_sets(groups, 0)
    return groups


def refine(hierarchy: Hierarchy, labels: ArrayLike, point: ArrayLike, n_regions: int = 2) -> Array:
    """Split the region at a point along its strongest borders, and leave the rest.

    The time is linear.

    Parameters
    ----------
    hierarchy : Hierarchy
        Whose borders count.
    labels : array_like of int
        Any cut of it, also one that was refined or coarsened before.
    point : sequence of int
        A pixel of the region.
    n_regions : int, optional
        The number of parts.

    Returns
    -------
    labels : ndarray
        The part at `point` keeps its label, and the others get new ones. The dtype
        is that of `labels`, or wider if they need it.

    Examples
    --------
    >>> from morphokit import graph
    >>> hierarchy = graph.alpha_tree([0, 1, 3, 9, 13])
    >>> refine(hierarchy, hierarchy.cut(n_regions=2), 0)
    array([1, 1, 3, 2, 2], dtype=int32)
    """
    names, leaf = _selection(hierarchy, labels, point)
    more = check_integer(n_regions, "n_regions", minimum=1) - 1
    edges = hierarchy.edges[(names[hierarchy.edges] == names[leaf]).all(axis=1)]
    groups = _joined(names.size, edges)
    edges = edges[groups[edges[:, 0]] == groups[leaf]]
    if more > len(edges):
        raise ValueError(
            f"`n_regions` must be at most the {len(edges) + 1} leaves of this region, "
            f"got {n_regions}"
        )
    parts, top = _joined(names.size, edges[more:]), int(names.max())
    moved = (groups == groups[leaf]) & (parts != parts[leaf])
    if top + more >= 2**63:
        raise ValueError(f"`labels` must leave room for new ones below 2**63, got {top}")
    names = names if top + more <= np.iinfo(names.dtype).max else names.astype(np.int64)
    names[moved] = top + 1 + np.unique(parts[moved], return_inverse=True)[1]
    return gather(names, hierarchy.node_map)


def coarsen(hierarchy: Hierarchy, labels: ArrayLike, point: ArrayLike, n_regions: int = 2) -> Array:
    """Merge the region at a point with the neighbours behind its weakest borders.

    Neighbours are those along the spanning tree. The time is linear.

    Parameters
    ----------
    hierarchy, labels, point
        As for `refine`.
    n_regions : int, optional
        The number of regions that become one, this one included.

    Returns
    -------
    labels : ndarray
        In which the neighbours have the label at `point`.

    Examples
    --------
    >>> from morphokit import graph
    >>> hierarchy = graph.alpha_tree([0, 1, 3, 9, 13])
    >>> coarsen(hierarchy, hierarchy.cut(n_regions=5), 3)
    array([1, 2, 3, 4, 4], dtype=int32)
    """
    names, leaf = _selection(hierarchy, labels, point)
    more = check_integer(n_regions, "n_regions", minimum=1) - 1
    ends = names[hierarchy.edges[::-1]]
    ends = ends[(ends == names[leaf]).any(axis=1)]
    neighbors, firsts = np.unique(ends[ends != names[leaf]], return_index=True)
    if more > neighbors.size:
        raise ValueError(
            f"`n_regions` must be at most {neighbors.size + 1}, this region and its neighbours; "
            f"got {n_regions}"
        )
    names[np.isin(names, neighbors[np.argsort(firsts)[:more]])] = names[leaf]
    return gather(names, hierarchy.node_map)
