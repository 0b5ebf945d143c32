"""Interpolate shapes that also move, turn and change size (Iwanowski and Serra)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy import ndimage as ndi

from .._core.checks import as_numbers, check_binary, check_choice, check_finite, check_planar
from .._core.typing import Array, Shape
from ..measure import longest_intercept
from ._interpolation import each_position, set_morph

_MAX_CANVAS = 1 << 28


def _turn(radians: float) -> Array:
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


def _by_intercepts(a: Array, b: Array, scale: str | None) -> tuple[Array, Array, Array]:
    pixels = [np.argwhere(mask) for mask in (a, b)]
    start, end = (points.mean(axis=0) for points in pixels)
    frames = [_turn(np.radians(longest_intercept(mask)[1])) for mask in (a, b)]
    first, second = (
        np.ptp(points @ frame, axis=0) + 1 for points, frame in zip(pixels, frames, strict=True)
    )
    zoom = {None: 1, "area": np.sqrt(b.sum() / a.sum()), "bbox": second / first}[scale]
    matrix = frames[1] * zoom @ frames[0].T
    # An intercept has no head or tail: take the better overlap, or of equals the shorter turn.
    matrix = matrix if np.trace(matrix) >= 0 else -matrix
    near, far = ((_warp(b, x, end, start, a.shape) & a).sum() for x in (matrix, -matrix))
    return -matrix if far > 1.02 * near else matrix, start, end


def _by_points(a: Array, control_points: ArrayLike) -> tuple[Array, Array, Array]:
    points = check_finite(as_numbers(control_points, "control_points"), "control_points")
    if points.ndim != 3 or points.shape[::2] != (2, 2) or points.shape[1] < 3:
        raise ValueError(
            f"`control_points` must have shape (2, n, 2) with n from 3, got {points.shape}"
        )
    start, end = points.mean(axis=1)
    solution, _, rank, _ = np.linalg.lstsq(points[0] - start, points[1] - end)
    if rank < 2 or np.linalg.det(solution) <= 1e-9:
        raise ValueError("`control_points` must not lie on a line, nor mirror the shape")
    center = np.argwhere(a).mean(axis=0)
    return solution.T, center, end + (center - start) @ solution


def morph_shapes(
    first: ArrayLike,
    second: ArrayLike,
    alpha: ArrayLike = 0.5,
    *,
    scale: str | None = "area",
    control_points: ArrayLike | None = None,
) -> Array:
    """Turn one shape into another, while it moves, rotates and grows at an even pace.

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
    a = check_planar(check_binary(first, "first"), "first") != 0
    b = check_binary(second, "second", shape=a.shape) != 0
    if scale is not None:
        check_choice(scale, "scale", ("area", "bbox"))
    if not (a.any() and b.any()):
        raise ValueError("`first` and `second` must each have a non-zero pixel")
    matrix, start, end = (
        _by_intercepts(a, b, scale) if control_points is None else _by_points(a, control_points)
    )
    rotation, stretch = linalg.polar(matrix)
    angle = np.arctan2(rotation[1, 0], rotation[0, 0])
    # The canvas holds `first`, and `second` as laid on it.
    points = np.concatenate(
        [np.argwhere(a), (np.argwhere(b) - end) @ np.linalg.inv(matrix).T + start]
    )
    margin = 2 + 1 / linalg.svdvals(matrix)[-1]
    corner = np.floor(points.min(axis=0) - margin)
    sides = np.ceil(points.max(axis=0) + margin - corner)
    if sides.prod() > _MAX_CANVAS:
        raise ValueError(f"`second`, laid on `first`, would take more than {_MAX_CANVAS} pixels")
    shape, center = tuple(sides.astype(int)), start - corner
    morph = set_morph(
        _warp(a, np.eye(2), start, center, shape), _warp(b, matrix, end, center, shape)
    )

    def carried(t: float) -> Array:
        back = np.linalg.inv(_turn(t * angle) @ ((1 - t) * np.eye(2) + t * stretch))
        return _warp(morph(t), back, center, start + t * (end - start), a.shape)

    return each_position(carried, alpha, a, b)
