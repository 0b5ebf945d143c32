"""The rotations at which the volume of a sum can be least."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.spatial.transform import Rotation

from ..._core.checks import as_numbers, check_choice, check_finite, check_integer
from ..._core.typing import Array
from ._volumes import check_points, convex_hull, diagram_of, support

_MAX_PAIRS_FIXED, _MAX_PAIRS_FREE, _TOLERANCE = 1_000_000, 2500, 1e-9


def _crossings(points: Array, arcs: Array, axis: Array) -> Array:
    """Give the turns about an axis that take a point of the sphere onto an arc."""
    # A turned point meets the arc's plane where a cos + b sin + c = 0. Where all three are zero,
    # it slides along the arc, and the arcs that meet that one's ends report those.
    poles = np.cross(arcs[:, 0], arcs[:, 1])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)
    along, across = np.outer(points @ axis, axis), np.cross(axis, points)
    a, b, c = (part @ poles.T for part in (points - along, across, along))
    size = np.hypot(a, b)
    i, j = np.nonzero((size > _TOLERANCE) & (np.abs(c) <= size + _TOLERANCE))
    half = np.arccos(np.clip(-c[i, j] / size[i, j], -1, 1))
    angles = np.arctan2(b[i, j], a[i, j]) + np.array([half, -half])
    cos, sin = np.cos(angles)[..., np.newaxis], np.sin(angles)[..., np.newaxis]
    turned = along[i] + (points - along)[i] * cos + across[i] * sin
    inward = np.cross(poles, arcs[:, 0]), np.cross(arcs[:, 1], poles)
    return np.asarray(angles[np.all([(turned * v[j]).sum(-1) > -1e-7 for v in inward], axis=0)])


class _Pair:
    """A fixed polyhedron and one that turns."""

    def __init__(self, first: ArrayLike, second: ArrayLike, functional: str, limit: int) -> None:
        self.is_sum = check_choice(functional, "functional", ("volume", "mixed")) == "volume"
        given = {"first": first, "second": second}
        hulls = [convex_hull(check_points(points, name), name) for name, points in given.items()]
        self.fixed, self.moving = map(diagram_of, hulls)
        self.vertices = [hull.points[hull.vertices] for hull in hulls]
        self.volumes = sum(hull.volume for hull in hulls)
        if (pairs := len(self.fixed.areas) * len(self.moving.areas)) > limit:
            raise ValueError(f"`first` and `second` may have {limit} pairs of facets, got {pairs}")

    def values(self, rotations: Any) -> Array:
        """Evaluate the functional by mixed volumes (eq. 1), which need no hull."""
        matrices = rotations.as_matrix()
        turned = self.moving.normals @ np.swapaxes(matrices, -1, -2)
        mixed = support(self.vertices[0], turned) @ self.moving.areas
        if not self.is_sum:
            return np.asarray(mixed / 3)
        other = support(self.vertices[1], self.fixed.normals @ matrices) @ self.fixed.areas
        return np.asarray(self.volumes + mixed + other)

    def angles(self, start: Any, axis: Array) -> Array:
        """List the critical angles about an axis, after a first rotation."""
        fixed, moving = self.fixed.normals, start.apply(self.moving.normals)
        found = [_crossings(moving, fixed[self.fixed.arcs], axis)]
        if self.is_sum:
            found.append(-_crossings(fixed, moving[self.moving.arcs], axis))
        angles = np.sort((np.concatenate(found) + _TOLERANCE) % (2 * np.pi)) - _TOLERANCE
        return np.asarray(angles[np.diff(angles, prepend=-1) > _TOLERANCE].clip(0))

    def best_turn(self, start: Any, axis: Array) -> tuple[float, Any]:
        """Give the least value about an axis, and its rotation."""
        angles = np.append(0, self.angles(start, axis))
        rotations = Rotation.from_rotvec(np.outer(angles, axis)) * start
        blocks = range(0, len(angles), 4096)
        values = np.concatenate(
            [self.values(rotations[k : min(k + 4096, len(angles))]) for k in blocks]
        )
        return float(values.min()), rotations[int(values.argmin())]

    def descend(self, start: Any) -> tuple[float, Any]:
        """Slide into a local minimum."""
        found = optimize.minimize(
            lambda vector: self.values(Rotation.from_rotvec(vector) * start),
            np.zeros(3),
            method="Nelder-Mead",
            options={"initial_simplex": np.eye(4, 3) / 5, "xatol": 1e-8, "fatol": np.inf},
        )
        return float(found.fun), Rotation.from_rotvec(found.x) * start


def _check_axis(axis: ArrayLike) -> Array:
    vector = check_finite(as_numbers(axis, "axis"), "axis").astype(np.float64)
    if vector.shape != (3,) or not vector.any():
        raise ValueError(f"`axis` must be three numbers, not all zero; got {axis!r}")
    vector /= np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))


def critical_angles(
    first: ArrayLike, second: ArrayLike, axis: ArrayLike, *, functional: str = "volume"
) -> Array:
    """List the turns of a polyhedron that make a facet parallel to an edge of another.

    Between two such angles the functional is concave, so its minimum is at one (Proposition 1).

    Parameters
    ----------
    first, second : array_like of shape (n, 3)
        The fixed polyhedron and the one that turns, with up to a million pairs of facets.
    axis : array_like of shape (3,)
        Turns about it follow the right-hand rule.
    functional : {"volume", "mixed"}, optional
        The volume of the `minkowski_sum`, or the `mixed_volume`.

    Returns
    -------
    angles : ndarray
        In degrees, ascending from 0 to below 360.

    Examples
    --------
    >>> import numpy as np
    >>> cube = list(np.ndindex(2, 2, 2))
    >>> critical_angles(cube, cube, [0, 0, 1]).round(6)
    array([  0.,  90., 180., 270.])
    """
    pair = _Pair(first, second, functional, _MAX_PAIRS_FIXED)
    return np.degrees(pair.angles(Rotation.identity(), _check_axis(axis)))


def align(
    first: ArrayLike,
    second: ArrayLike,
    *,
    functional: str = "volume",
    axis: ArrayLike | None = None,
    n_starts: int = 0,
    rng: Any = 0,
) -> tuple[Array, float]:
    """Turn a polyhedron so that its sum with another is least, which finds the pose of a copy.

    About a fixed axis the minimum is exact. Otherwise, as in the paper, it tries each rotation
    that makes two facets parallel and another parallel to an edge. Those include every rotation
    that matches a copy, of any size; other pairs can have a lower minimum elsewhere.

    Parameters
    ----------
    first, second : array_like of shape (n, 3)
        The fixed polyhedron and the one that turns. Without `axis`, the time follows the sixth
        power of the facets, and there may be 2,500 pairs of them.
    functional : {"volume", "mixed"}, optional
        The volume of the `minkowski_sum`, or the `mixed_volume`.
    axis : array_like of shape (3,), optional
        Turn about this only.
    n_starts : int, optional
        Without `axis`, also descend numerically from this many random rotations. That reaches the
        minima of the paper's second type, with three facets parallel to three edges.
    rng : int or numpy.random.Generator, optional
        For those starts.

    Returns
    -------
    rotation : ndarray of shape (3, 3)
        ``second @ rotation.T`` is the turned polyhedron.
    value : float
        Of the functional.

    Examples
    --------
    >>> import numpy as np
    >>> pyramid = [[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 1]]
    >>> round(align(list(np.ndindex(2, 2, 2)), pyramid)[1], 3)
    13.333
    """
    pair = _Pair(first, second, functional, _MAX_PAIRS_FREE if axis is None else _MAX_PAIRS_FIXED)
    count = check_integer(n_starts, "n_starts", minimum=0)
    if axis is not None:
        if count:
            raise ValueError("`n_starts` must be 0 with an `axis`, where the minimum is exact")
        found = [pair.best_turn(Rotation.identity(), _check_axis(axis))]
    else:
        found = [
            pair.best_turn(Rotation.align_vectors(u, v)[0], u)
            for u in pair.fixed.normals
            for v in pair.moving.normals
        ]
        starts = np.random.default_rng(rng).normal(size=(count, 4))
        found += [pair.descend(Rotation.from_quat(start)) for start in starts]
    least = min(value for value, _ in found)
    ties = (rotation for value, rotation in found if value <= least * (1 + 1e-12))
    return min(ties, key=Rotation.magnitude).as_matrix(), least
