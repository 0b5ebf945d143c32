"""Sums, volumes and slope diagrams."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, spatial

from ..._core.checks import as_numbers, check_finite
from ..._core.typing import Array

_MAX_SUMS = 10_000_000
_BLOCK = 1 << 22  # the scalar products held at a time


class SlopeDiagram(NamedTuple):
    """The facets of a convex polyhedron as points of the unit sphere, and its edges as arcs.

    Parameters
    ----------
    normals : ndarray of shape (n, 3)
        The outward unit normal of each facet.
    areas : ndarray of shape (n,)
        Of the facets.
    arcs : ndarray of shape (m, 2)
        For each edge, the two facets that meet there.
    lengths : ndarray of shape (m,)
        Of the edges.

    Examples
    --------
    >>> slope_diagram([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]).arcs.shape
    (6, 2)
    """

    normals: Array
    areas: Array
    arcs: Array
    lengths: Array


def check_points(points: ArrayLike, name: str) -> Array:
    """Give at least one point of space, in float64."""
    array = check_finite(as_numbers(points, name), name, limit=1e50).astype(np.float64)
    if array.ndim != 2 or array.shape[1] != 3 or not len(array):
        raise ValueError(f"`{name}` must have shape (n, 3) with n >= 1, got {array.shape}")
    return array


def convex_hull(points: Array, name: str) -> spatial.ConvexHull:
    """Give the hull of checked points, moved to around the origin."""
    try:
        return spatial.ConvexHull(points - points.mean(axis=0))
    except spatial.QhullError:
        raise ValueError(f"`{name}` must span a volume, but its points lie in a plane") from None


def diagram_of(hull: spatial.ConvexHull) -> SlopeDiagram:
    """Merge the hull's triangles into facets."""
    normals = hull.equations[:, :3]
    corners = hull.points[hull.simplices]
    spans = corners[:, 1:] - corners[:, :1]
    areas = np.linalg.norm(np.cross(spans[:, 0], spans[:, 1]), axis=1) / 2

    # List each triangle with each of its neighbours. Neighbour k lies opposite corner k.
    pairs = np.column_stack([np.arange(len(normals)).repeat(3), hull.neighbors.ravel()])
    shared_sides = np.linalg.norm(np.roll(corners, 1, 1) - np.roll(corners, 2, 1), axis=2).ravel()

    # A facet is a connected set of triangles with one normal.
    coplanar = np.linalg.norm(normals[pairs[:, 0]] - normals[pairs[:, 1]], axis=1) < 1e-9
    links = sparse.coo_array(
        (np.ones(coplanar.sum()), pairs[coplanar].T), shape=(len(normals),) * 2
    )
    _, facet = sparse.csgraph.connected_components(links)
    _, first_triangle = np.unique(facet, return_index=True)

    # An edge is made of the sides between two facets, each taken once.
    once = facet[pairs[:, 0]] < facet[pairs[:, 1]]
    arcs, edge = np.unique(facet[pairs[once]], axis=0, return_inverse=True)
    lengths = np.bincount(edge.ravel(), shared_sides[once])
    return SlopeDiagram(normals[first_triangle], np.bincount(facet, areas), arcs, lengths)


def support(points: Array, directions: Array) -> Array:
    """Give the greatest scalar product of each direction with any of the points."""
    flat = directions.reshape(-1, 3)
    rows = max(_BLOCK // len(points), 1)
    parts = [(points @ flat[k : k + rows].T).max(axis=0) for k in range(0, len(flat), rows)]
    return np.concatenate(parts).reshape(directions.shape[:-1])


def slope_diagram(vertices: ArrayLike) -> SlopeDiagram:
    """Compute the slope diagram of a convex polyhedron: its facets and edges by direction.

    Parameters
    ----------
    vertices : array_like of shape (n, 3)
        Not all in one plane.

    Returns
    -------
    diagram : SlopeDiagram

    Examples
    --------
    >>> import numpy as np
    >>> slope_diagram(list(np.ndindex(2, 2, 2))).areas
    array([1., 1., 1., 1., 1., 1.])
    """
    return diagram_of(convex_hull(check_points(vertices, "vertices"), "vertices"))


def volume(vertices: ArrayLike) -> float:
    """Compute the volume of a convex polyhedron.

    Parameters
    ----------
    vertices : array_like of shape (n, 3)
        Not all in one plane.

    Returns
    -------
    volume : float

    Examples
    --------
    >>> round(volume([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]]), 9)
    1.0
    """
    return float(convex_hull(check_points(vertices, "vertices"), "vertices").volume)


def minkowski_sum(first: ArrayLike, second: ArrayLike) -> Array:
    """Compute the Minkowski sum of two convex polyhedra: the dilation of one by the other.

    Parameters
    ----------
    first, second : array_like of shape (n, 3)
        Either may be flat, if the sum is not. There may be ten million pairs of points.

    Returns
    -------
    vertices : ndarray of shape (m, 3)
        Those of the sum.

    Examples
    --------
    >>> len(minkowski_sum([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 0, 0], [0, 0, 1]]))  # a prism
    6
    """
    first = check_points(first, "first")
    second = check_points(second, "second")
    if (count := len(first) * len(second)) > _MAX_SUMS:
        raise ValueError(f"`first` and `second` may have {_MAX_SUMS} pairs of points, got {count}")
    sums = (first[:, np.newaxis] + second).reshape(-1, 3)
    return np.asarray(sums[convex_hull(sums, "first + second").vertices])


def mixed_volume(first: ArrayLike, second: ArrayLike) -> float:
    """Compute the mixed volume V(P, Q, Q) of two convex polyhedra.

    That is a third of the rate at which the volume of Q grows when a little of P is added.

    Parameters
    ----------
    first, second : array_like of shape (n, 3)
        P, which may be flat, and Q. The time follows P's points times Q's facets.

    Returns
    -------
    volume : float

    Examples
    --------
    >>> import numpy as np
    >>> round(mixed_volume([[0, 0, 0], [0, 0, 6]], list(np.ndindex(2, 2, 2))), 9)
    2.0
    """
    first = check_points(first, "first")
    diagram = diagram_of(convex_hull(check_points(second, "second"), "second"))
    return float(support(first - first.mean(axis=0), diagram.normals) @ diagram.areas / 3)
