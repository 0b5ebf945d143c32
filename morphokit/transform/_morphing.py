"""Interpolate shapes that also move, turn and change size (Iwanowski and Serra)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy import ndimage as ndi

from .._core.checks import as_numbers, check_binary, check_choice, check_finite, check_planar
from .._core.typing import Array, Shape
from ..measure import longest_intercept
from ._interpolation import each_position, set_morph

_MAX_CANVAS = 1 << 28


class _Placement(NamedTuple):
    """The affine map ``p -> end + matrix @ (p - start)`` from the first shape to the second."""

    matrix: Array
    start: Array
    end: Array


def _turn(radians: float) -> Array:
    """Give the matrix of a rotation."""
    return np.array([[np.cos(radians), -np.sin(radians)], [np.sin(radians), np.cos(radians)]])


def _warp(mask: Array, matrix: Array, source: Array, target: Array, shape: Shape) -> Array:
    """Give the mask at ``source + matrix @ (p - target)`` for each pixel p."""
    values = ndi.affine_transform(
        mask.astype(np.float32),
        matrix,
        source - matrix @ target,
        shape,
        order=1,
        mode="grid-constant",
    )
    return np.asarray(values >= 0.5)


def _place_by_intercepts(first: Array, second: Array, scale: str | None) -> _Placement:
    """Match the centroids, the directions of the longest intercepts and, if asked, the sizes."""
    pixels = [np.argwhere(mask) for mask in (first, second)]
    start, end = (points.mean(axis=0) for points in pixels)
    frames = [_turn(np.radians(longest_intercept(mask)[1])) for mask in (first, second)]
    zoom = np.ones(2)
    if scale == "area":
        zoom *= np.sqrt(second.sum() / first.sum())
    elif scale == "bbox":
        first_sides, second_sides = (np.ptp(pixels[k] @ frames[k], axis=0) + 1 for k in (0, 1))
        zoom = second_sides / first_sides
    matrix = frames[1] * zoom @ frames[0].T

    # An intercept has no head or tail: take the shorter turn, unless the other overlaps more.
    shorter = matrix if np.trace(matrix) >= 0 else -matrix
    shorter_overlap = (_warp(second, shorter, end, start, first.shape) & first).sum()
    longer_overlap = (_warp(second, -shorter, end, start, first.shape) & first).sum()
    return _Placement(-shorter if longer_overlap > 1.02 * shorter_overlap else shorter, start, end)


def _place_by_points(first: Array, control_points: ArrayLike) -> _Placement:
    """Fit the map to pairs of points by least squares, and start it at the centroid of `first`."""
    points = check_finite(as_numbers(control_points, "control_points"), "control_points")
    if points.ndim != 3 or points.shape[::2] != (2, 2) or points.shape[1] < 3:
        raise ValueError(
            f"`control_points` must have shape (2, n, 2) with n from 3, got {points.shape}"
        )
    start, end = points.mean(axis=1)
    solution, _, rank, _ = np.linalg.lstsq(points[0] - start, points[1] - end)
    if rank < 2 or np.linalg.det(solution) <= 1e-9:
        raise ValueError("`control_points` must not lie on a line, nor mirror the shape")
    center = np.argwhere(first).mean(axis=0)
    return _Placement(solution.T, center, end + (center - start) @ solution)


def morph_shapes(
    first: ArrayLike,
    second: ArrayLike,
    alpha: ArrayLike = 0.5,
    *,
    scale: str | None = "area",
    control_points: ArrayLike | None = None,
) -> Array:
    """Morph one binary shape into another, while it moves, rotates and grows at an even pace.

    The second is laid on the first, centre on centre and with their longest intercepts in line.
    `interpolate_sets` blends them there, and each result is carried part of the way [1]_.

    Parameters
    ----------
    first, second : array_like
        Non-empty 2-D masks of one shape.
    alpha : float or array_like, optional
        From 0, which gives `first`, to 1, which gives `second`.
    scale : {"area", "bbox", None}, optional
        Also match their areas, or their lengths and widths.
    control_points : array_like, shape (2, n, 2), optional
        Three or more points of `first`, and where they lie in `second`, to use instead.

    Returns
    -------
    between : ndarray of bool
        With the axes of `alpha`, and then those of `first`.

    See Also
    --------
    interpolate_sets : Changes the outline only.

    References
    ----------
    .. [1] M. Iwanowski and J. Serra, "The morphological-affine object deformation", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> a = np.pad(np.ones((3, 9)), [(1, 9), (1, 1)])
    >>> np.flatnonzero(morph_shapes(a, a[::-1]).any(axis=1))
    array([5, 6, 7])
    """
    first = check_planar(check_binary(first, "first"), "first") != 0
    second = check_binary(second, "second", shape=first.shape) != 0
    if scale is not None:
        check_choice(scale, "scale", ("area", "bbox"))
    if not (first.any() and second.any()):
        raise ValueError("`first` and `second` must each have a non-zero pixel")
    if control_points is None:
        matrix, start, end = _place_by_intercepts(first, second, scale)
    else:
        matrix, start, end = _place_by_points(first, control_points)

    # Blend the two on a canvas that holds `first`, and `second` as laid on it.
    laid = (np.argwhere(second) - end) @ np.linalg.inv(matrix).T + start
    points = np.concatenate([np.argwhere(first), laid])
    margin = 2 + 1 / linalg.svdvals(matrix)[-1]
    corner = np.floor(points.min(axis=0) - margin)
    sides = np.ceil(points.max(axis=0) + margin - corner)
    if sides.prod() > _MAX_CANVAS:
        raise ValueError(f"`second`, laid on `first`, would take more than {_MAX_CANVAS} pixels")
    canvas = tuple(sides.astype(int))
    center = start - corner
    morph = set_morph(
        _warp(first, np.eye(2), start, center, canvas), _warp(second, matrix, end, center, canvas)
    )

    # Carry each blend part of the way: the angle, the stretch and the centre change linearly.
    rotation, stretch = linalg.polar(matrix)
    angle = np.arctan2(rotation[1, 0], rotation[0, 0])

    def carried(share: float) -> Array:
        forward = _turn(share * angle) @ ((1 - share) * np.eye(2) + share * stretch)
        place = start + share * (end - start)
        return _warp(morph(share), np.linalg.inv(forward), center, place, first.shape)

    return each_position(carried, alpha, first, second)
