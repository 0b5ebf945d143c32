"""The masks that are nearest to a geometry. The time follows its length and the pixels."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary, check_choice, check_integer, check_planar
from ..._core.typing import Array, Shape
from ._geometry import ORDERS, Geometry

_MAX_PIXELS = 2**34


def _check_shape(shape: Any) -> Shape:
    if np.shape(shape) != (2,):
        raise ValueError(f"`shape` must be two integers, got {shape!r}")
    sides = tuple(check_integer(side, "shape", minimum=0, maximum=2**24) for side in shape)
    if math.prod(sides) > _MAX_PIXELS:
        raise ValueError(f"`shape` may have {_MAX_PIXELS} pixels, got {sides}")
    return sides


def _inside(pixels: Array, shape: Shape) -> Array:
    """Tell for each pixel of a list whether it lies in an image."""
    return np.asarray(((pixels >= 0) & (pixels < shape)).all(axis=1))


def _within(shapes: Geometry, shape: Shape, radius: float, metric: str) -> Array:
    """Mark the pixels within a radius of the geometry."""
    mask = shapes.interior(shape)
    pixels = shapes.near(radius, metric).pixels
    mask[tuple(pixels[_inside(pixels, shape)].T)] = True
    return mask


def supercover(geometry: Any, shape: Shape, *, spacing: float = 1, fill: bool = True) -> Array:
    """Rasterise a geometry as its supercover: every pixel whose closed square meets it.

    In each metric, no mask is nearer to the geometry (Theorem 3 of [1]_).

    Parameters
    ----------
    geometry : array_like or list of them
        Points, lines and rings; see `morphokit.transform.discretization`.
    shape : (int, int)
        Of the mask. What lies beyond it is cut off.
    spacing : float, optional
        The side of a pixel, in the units of the geometry.
    fill : bool, optional
        Whether rings enclose an area.

    Returns
    -------
    mask : ndarray of bool

    References
    ----------
    .. [1] M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations",
           ISMM 2000.

    Examples
    --------
    >>> supercover([[0, 0], [1, 2]], (2, 4)).astype(int)
    array([[1, 1, 0, 0],
           [0, 1, 1, 0]])
    """
    return _within(Geometry(geometry, spacing, fill), _check_shape(shape), 0.5, "chessboard")


def hausdorff_radius(
    geometry: Any, *, metric: str = "euclidean", spacing: float = 1, fill: bool = True
) -> float:
    """Give the least Hausdorff distance between a geometry and any set of pixels.

    That is the supremum of its points' distances to the grid; Definition 6 of [1]_ misprints an
    infimum.

    Parameters
    ----------
    geometry : array_like or list of them
        Points, lines and rings; see `morphokit.transform.discretization`.
    metric : {"euclidean", "cityblock", "chessboard"}, optional
        The distance between points.
    spacing : float, optional
        The side of a pixel, in the units of the geometry.
    fill : bool, optional
        Whether rings enclose an area.

    Returns
    -------
    radius : float
        In the units of the geometry.

    References
    ----------
    .. [1] M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations",
           ISMM 2000.

    Examples
    --------
    >>> hausdorff_radius([[0.25, 0], [0.25, 3]], metric="cityblock")
    0.75
    """
    shapes = Geometry(geometry, spacing, fill)
    return shapes.radius(check_choice(metric, "metric", ORDERS)) * shapes.spacing


def hausdorff(
    geometry: Any, shape: Shape, *, metric: str = "euclidean", spacing: float = 1, fill: bool = True
) -> Array:
    """Rasterise a geometry as the largest of the masks nearest to it in Hausdorff distance.

    It has the pixels within the `hausdorff_radius` (Theorem 1 of [1]_). For a connected geometry it
    is 4-connected. If discs whose radius is twice the spacing roll on both sides of the outline,
    the Euclidean mask has the same components and holes (Theorem 6 there).

    Parameters
    ----------
    geometry : array_like or list of them
        Points, lines and rings; see `morphokit.transform.discretization`.
    shape : (int, int)
        Of the mask. What lies beyond it is cut off.
    metric : {"euclidean", "cityblock", "chessboard"}, optional
        The distance between points.
    spacing : float, optional
        The side of a pixel, in the units of the geometry.
    fill : bool, optional
        Whether rings enclose an area.

    Returns
    -------
    mask : ndarray of bool

    References
    ----------
    .. [1] M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations",
           ISMM 2000.

    Examples
    --------
    >>> hausdorff([[0, 0], [1, 1]], (2, 3)).astype(int)
    array([[1, 1, 0],
           [1, 1, 0]])
    """
    shapes = Geometry(geometry, spacing, fill)
    metric = check_choice(metric, "metric", ORDERS)
    return _within(shapes, _check_shape(shape), shapes.radius(metric), metric)


def is_hausdorff(
    image: ArrayLike,
    geometry: Any,
    *,
    metric: str = "euclidean",
    spacing: float = 1,
    fill: bool = True,
) -> bool:
    """Tell whether a mask is as near to a geometry as any can be.

    Parameters
    ----------
    image : array_like
        A 2-D mask.
    geometry : array_like or list of them
        Points, lines and rings; see `morphokit.transform.discretization`.
    metric : {"euclidean", "cityblock", "chessboard"}, optional
        The distance between points.
    spacing : float, optional
        The side of a pixel, in the units of the geometry.
    fill : bool, optional
        Whether rings enclose an area.

    Returns
    -------
    is_nearest : bool

    Examples
    --------
    >>> is_hausdorff([[1, 0], [0, 1]], [[0, 0], [1, 1]])
    True
    """
    mask = check_planar(check_binary(image))
    shapes = Geometry(geometry, spacing, fill)
    radius = shapes.radius(check_choice(metric, "metric", ORDERS))

    # No pixel may be further from the geometry than the radius.
    if (mask & ~_within(shapes, mask.shape, radius, metric)).any():
        return False

    # The balls around the pixels must cover the segments. Laid end to end, segment k is the
    # interval from k to k + 1, and the chords of the balls may leave no gap there.
    contacts = shapes.near(radius, metric)
    used = np.flatnonzero(_inside(contacts.pixels, mask.shape))
    used = used[mask[tuple(contacts.pixels[used].T)]]
    starts = np.append(contacts.segments[used] + contacts.enter[used], len(shapes.starts))
    stops = contacts.segments[used] + contacts.leave[used]
    order = np.argsort(starts)
    reached = np.maximum.accumulate(np.append(0, stops[order[:-1]]))
    if (starts[order] > reached).any():
        return False

    # An uncovered patch inside the area then holds a pixel. Diamonds of radius 1 can cover that,
    # but leave a point halfway to the next.
    padded = np.pad(mask, (0, 1))
    if metric == "cityblock" and radius > 1 - 1e-9:
        covers = {(0.5, 0.0): mask | padded[1:, :-1], (0.0, 0.5): mask | padded[:-1, 1:]}
    else:
        covers = {(0.0, 0.0): mask}
    return not any((shapes.interior(mask.shape, at) & ~cover).any() for at, cover in covers.items())


def is_well_composed(image: ArrayLike) -> bool:
    """Tell whether a mask is well composed, so that 4- and 8-connectivity agree.

    No two pixels of the foreground, or of the background, then touch only at a corner.

    Parameters
    ----------
    image : array_like
        A 2-D mask.

    Returns
    -------
    is_well_composed : bool
        The opposite of what [1]_ calls "singular".

    References
    ----------
    .. [1] M. Tajine and C. Ronse, "Topological properties of Hausdorff discretizations",
           ISMM 2000.

    Examples
    --------
    >>> is_well_composed([[1, 0], [0, 1]]), is_well_composed([[1, 1], [0, 1]])
    (False, True)
    """
    mask = check_planar(check_binary(image))
    across = mask[:, 1:] != mask[:, :-1]
    return not (across[1:] & across[:-1] & (mask[1:, 1:] != mask[:-1, 1:])).any()
