"""The level at which two pixels meet in a hierarchy: as a map, and to combine hierarchies."""

from collections.abc import Callable

import numpy as np

from .._core.checks import check_choice
from .._core.neighbors import check_connectivity
from .._core.typing import Array
from .._kernels.adjacency import Window, border_edges, linked_zones, pixel_pairs
from .._kernels.gather import gather
from .._kernels.tree_walks import common_ancestors
from ._hierarchy import Hierarchy, check_hierarchy


def _meeting_levels(hierarchy: Hierarchy) -> Callable[[Window, Window], Array]:
    parent, top, nodes = hierarchy.parent, hierarchy._nodes().top, hierarchy.node_map

    def levels(here: Window, there: Window) -> Array:
        holders = common_ancestors(parent, top, nodes[here], nodes[there])
        return np.where(nodes[here] == nodes[there], 0, gather(hierarchy.level, holders))

    return levels


def saliency_map(hierarchy: Hierarchy, *, mode: str = "thick") -> Array:
    """Draw every border with the level at which it vanishes: the whole hierarchy as one image.

    The time is near-linear.

    Parameters
    ----------
    hierarchy : Hierarchy
        To draw.
    mode : {"thick", "subpixel"}, optional
        Draw on the pixels at both sides of a border, or between them on a grid of
        ``2n - 1`` along each axis, as `morphokit.segmentation.find_boundaries` does.

    Returns
    -------
    saliency : ndarray
        Of the dtype of the levels. It exceeds t just on the boundaries of the cut at t.

    Examples
    --------
    >>> from morphokit import graph
    >>> saliency_map(graph.alpha_tree([0.0, 0.0, 5.0, 6.0]), mode="subpixel")
    array([0., 0., 0., 5., 0., 1., 0.])
    """
    levels, shape = _meeting_levels(check_hierarchy(hierarchy)), hierarchy.node_map.shape
    is_thick = check_choice(mode, "mode", ("thick", "subpixel")) == "thick"
    out = np.zeros(shape if is_thick else [max(2 * n - 1, 0) for n in shape], hierarchy.level.dtype)
    for here, there, _ in pixel_pairs(shape, 1):
        between = levels(here, there)
        for window in (here, there) if is_thick else ():
            np.maximum(out[window], between, out=out[window])
        if not is_thick:
            out[tuple(slice(int(side.stop == -1), None, 2) for side in here)] = between
    for axis in range(0 if is_thick else len(shape)):
        lines = np.moveaxis(out, axis, 0)
        np.maximum(lines[1::2], np.maximum(lines[:-1:2], lines[2::2]), out=lines[1::2])
    return out


def combine_hierarchies(
    first: Hierarchy, second: Hierarchy, method: str = "max", *, connectivity: int = 1
) -> Hierarchy:
    """Make one hierarchy from two of the same image, border by border.

    The time is near-linear.

    Parameters
    ----------
    first, second : Hierarchy
        Of one shape, without background. Their finest regions may differ.
    method : {"max", "min", "lexicographic"}, optional
        A border lasts as long as in either, or as in both [1]_. Or `first` decides and
        `second` breaks its ties; levels are then ranks. Under "min" two regions can meet
        lower than in either hierarchy, not higher as the paper says.
    connectivity : int, optional
        That with which they were built.

    Returns
    -------
    hierarchy : Hierarchy
        Its leaves are the connected intersections of theirs. Levels are float64.

    References
    ----------
    .. [1] F. Meyer, "Flooding and segmentation", ISMM 2000.

    Examples
    --------
    >>> from morphokit import graph
    >>> pair = graph.alpha_tree([0, 1, 6]), graph.alpha_tree([0, 5, 6])
    >>> combine_hierarchies(*pair, "min").level
    array([1., 0., 0., 0.])
    """
    a, b = check_hierarchy(first, "first").node_map, check_hierarchy(second, "second").node_map
    if a.shape != b.shape:
        raise ValueError(f"`second` must be of an image of shape {a.shape}, got {b.shape}")
    for name, hierarchy in ("first", first), ("second", second):
        if a.size and hierarchy.node_map.min() < len(hierarchy) - hierarchy.n_leaves:
            raise ValueError(f"`{name}` must have no background, got a cluster tree")
    check_choice(method, "method", ("max", "min", "lexicographic"))
    connectivity = check_connectivity(connectivity, a.ndim)
    zones, count = linked_zones(a.shape, connectivity, lambda p, q: (a[p] == a[q]) & (b[p] == b[q]))
    edges, other = (border_edges(zones, connectivity, _meeting_levels(h)) for h in (first, second))
    if method == "lexicographic":
        major, minor = (
            np.unique(np.append(0, e.weights), return_inverse=True)[1] for e in (edges, other)
        )
        weights = np.unique(major * (minor.max() + 1) + minor, return_inverse=True)[1][1:]
    else:
        weights = (np.maximum if method == "max" else np.minimum)(edges.weights, other.weights)
    return Hierarchy._from_graph(zones, count, edges._replace(weights=weights.astype(float)))
