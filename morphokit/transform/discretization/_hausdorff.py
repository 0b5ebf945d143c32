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
    return np.asarray(((pixels >= 0) & (pixels < shape)).all(axis=1))


def _within(shapes: Geometry, shape: Shape, radius: float, metric: str) -> Array:
    mask, pixels = shapes.interior(shape), shapes.near(radius, metric)[1]
    mask[tuple(pixels[_inside(pixels, shape)].T)] = True
    return mask


def supercover(geometry: Any, shape: Shape, *, spacing: float = 1, fill: bool = True) -> Array:
    """Mark every pixel whose square, border included, meets a geometry.

    In each metric, no mask is nearer to the geometry (Theorem 3).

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

    That is the supremum of its points' distances to the grid; Definition 6 misprints an infimum.

    Parameters
    ----------
    geometry, spacing, fill
        As for `supercover`.
    metric : {"euclidean", "cityblock", "chessboard"}, optional

    Returns
    -------
    radius : float
        In the units of the geometry.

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
    """Give the largest of the masks that are nearest to a geometry in Hausdorff distance.

    It has the pixels within the `hausdorff_radius` (Theorem 1). For a connected geometry it is
    4-connected. If discs of twice the spacing roll on both sides of the outline, the Euclidean
    mask has the same components and holes (Theorem 6).

    Parameters
    ----------
    geometry, shape, spacing, fill
        As for `supercover`.
    metric : {"euclidean", "cityblock", "chessboard"}, optional

    Returns
    -------
    mask : ndarray of bool

    Examples
    --------
    >>> hausdorff([[0, 0], [1, 1]], (2, 3)).astype(int)
    array([[1, 1, 0],
           [1, 1, 0]])
    """
    shapes, metric = Geometry(geometry, spacing, fill), check_choice(metric, "metric", ORDERS)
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
    geometry, metric, spacing, fill
        As for `hausdorff`.

    Returns
    -------
    is_nearest : bool

    Examples
    --------
    >>> is_hausdorff([[1, 0], [0, 1]], [[0, 0], [1, 1]])
    True
    """
    mask, shapes = check_planar(check_binary(image)), Geometry(geometry, spacing, fill)
    radius = shapes.radius(check_choice(metric, "metric", ORDERS))
    if (mask & ~_within(shapes, mask.shape, radius, metric)).any():
        return False
    owner, pixels, enter, leave = shapes.near(radius, metric)
    used = np.flatnonzero(_inside(pixels, mask.shape))
    used = used[mask[tuple(pixels[used].T)]]
    # Laid end to end, the segments must be covered by the chords of the balls, without a gap.
    starts = np.append(owner[used] + enter[used], len(shapes.starts))
    order = np.argsort(starts)
    reached = np.maximum.accumulate(np.append(0, (owner[used] + leave[used])[order[:-1]]))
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
    """Tell whether no two pixels touch only at a corner, so that 4- and 8-connectivity agree.

    Parameters
    ----------
    image : array_like
        A 2-D mask.

    Returns
    -------
    is_well_composed : bool
        The opposite of the paper's "singular".

    Examples
    --------
    >>> is_well_composed([[1, 0], [0, 1]]), is_well_composed([[1, 1], [0, 1]])
    (False, True)
    """
    mask = check_planar(check_binary(image))
    across = mask[:, 1:] != mask[:, :-1]
    return not (across[1:] & across[:-1] & (mask[1:, 1:] != mask[:-1, 1:])).any()
