"""The rotations at which the volume of a sum can be least."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.spatial.transform import Rotation

from ..._core.checks import as_numbers, check_choice, check_finite, check_integer
from ..._core.typing import Array
from ._volumes import check_points, convex_hull, diagram_of, support

_MAX_PAIRS_FIXED = 1_000_000  # pairs of facets, for turns about one axis
_MAX_PAIRS_FREE = 2500  # and for all turns
_TOLERANCE = 1e-9
_BLOCK = 4096  # the rotations evaluated at a time


class _Pose(NamedTuple):
    """A rotation of the moving polyhedron, and the value of the functional there."""

    value: float
    rotation: Rotation


def _crossings(points: Array, arcs: Array, axis: Array) -> Array:
    """Give the turns about an axis that take a point of the sphere onto an arc."""
    poles = np.cross(arcs[:, 0], arcs[:, 1])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)

    # Turned by t, a point is at ``axial + radial * cos(t) + tangent * sin(t)``.
    axial = np.outer(points @ axis, axis)
    radial = points - axial
    tangent = np.cross(axis, points)

    # So its height above an arc's plane is a sinusoid in t: find the zeros. If that is zero
    # throughout, the point slides along the arc, and the arcs at that one's ends report those.
    cos_weight = radial @ poles.T
    sin_weight = tangent @ poles.T
    offset = axial @ poles.T
    amplitude = np.hypot(cos_weight, sin_weight)
    meets = (amplitude > _TOLERANCE) & (np.abs(offset) <= amplitude + _TOLERANCE)
    phase = np.arctan2(sin_weight[meets], cos_weight[meets])
    spread = np.arccos(np.clip(-offset[meets] / amplitude[meets], -1, 1))
    angles = phase + np.array([spread, -spread])

    # Keep the turns at which the point lies between the ends of the arc.
    point, arc = np.nonzero(meets)
    cos = np.cos(angles)[..., np.newaxis]
    sin = np.sin(angles)[..., np.newaxis]
    turned = axial[point] + radial[point] * cos + tangent[point] * sin
    after_start = (turned * np.cross(poles, arcs[:, 0])[arc]).sum(-1) > -1e-7
    before_end = (turned * np.cross(arcs[:, 1], poles)[arc]).sum(-1) > -1e-7
    return np.asarray(angles[after_start & before_end])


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

    def values(self, rotations: Rotation) -> Array:
        """Evaluate the functional by mixed volumes, which need no hull.

        The volume of P + Q is ``V(P) + 3 V(P, P, Q) + 3 V(P, Q, Q) + V(Q)``.
        """
        matrices = rotations.as_matrix()
        turned = self.moving.normals @ np.swapaxes(matrices, -1, -2)
        mixed = support(self.vertices[0], turned) @ self.moving.areas
        if not self.is_sum:
            return np.asarray(mixed / 3)
        other = support(self.vertices[1], self.fixed.normals @ matrices) @ self.fixed.areas
        return np.asarray(self.volumes + mixed + other)

    def angles(self, start: Rotation, axis: Array) -> Array:
        """List the critical angles about an axis, after a first rotation."""
        fixed = self.fixed.normals
        moving = start.apply(self.moving.normals)
        found = [_crossings(moving, fixed[self.fixed.arcs], axis)]
        if self.is_sum:
            found.append(-_crossings(fixed, moving[self.moving.arcs], axis))
        # Bring them into one turn, with those just below 2 pi at 0, and drop repeats.
        angles = np.sort((np.concatenate(found) + _TOLERANCE) % (2 * np.pi)) - _TOLERANCE
        return np.asarray(angles[np.diff(angles, prepend=-1) > _TOLERANCE].clip(0))

    def best_turn(self, start: Rotation, axis: Array) -> _Pose:
        """Give the least value about an axis, and its rotation."""
        angles = np.append(0, self.angles(start, axis))
        rotations = Rotation.from_rotvec(np.outer(angles, axis)) * start
        count = len(angles)
        blocks = (rotations[k : min(k + _BLOCK, count)] for k in range(0, count, _BLOCK))
        values = np.concatenate([self.values(block) for block in blocks])
        return _Pose(float(values.min()), rotations[int(values.argmin())])

    def descend(self, start: Rotation) -> _Pose:
        """Slide into a local minimum."""
        found = optimize.minimize(
            lambda vector: self.values(Rotation.from_rotvec(vector) * start),
            np.zeros(3),
            method="Nelder-Mead",
            options={"initial_simplex": np.eye(4, 3) / 5, "xatol": 1e-8, "fatol": np.inf},
        )
        return _Pose(float(found.fun), Rotation.from_rotvec(found.x) * start)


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

    Between two such angles the functional is concave, so its minimum is at one (Proposition 1 of
    [1]_).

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

    References
    ----------
    .. [1] A. V. Tuzikov and S. A. Sheynin, "Minkowski sum volume minimization for convex
           polyhedra", ISMM 2000.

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
    """Align two convex polyhedra: turn one so that the volume of their Minkowski sum is least.

    About a fixed axis the minimum is exact. Otherwise, as in [1]_, it tries each rotation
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
        minima of the second type in [1]_, with three facets parallel to three edges.
    rng : int or numpy.random.Generator, optional
        For those starts.

    Returns
    -------
    rotation : ndarray of shape (3, 3)
        ``second @ rotation.T`` is the turned polyhedron.
    value : float
        Of the functional.

    References
    ----------
    .. [1] A. V. Tuzikov and S. A. Sheynin, "Minkowski sum volume minimization for convex
           polyhedra", ISMM 2000.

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
    least = min(pose.value for pose in found)
    ties = (pose.rotation for pose in found if pose.value <= least * (1 + 1e-12))
    return min(ties, key=Rotation.magnitude).as_matrix(), least
