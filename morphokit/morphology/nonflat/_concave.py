"""Cut concave structuring functions into small ones (van den Boomgaard, Engbers and Smeulders)."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import as_numbers, check_integer, check_ordered
from ..._core.footprint_limit import MAX_PIXELS
from ..._core.typing import Array


def _sides(profile: ArrayLike, name: str) -> tuple[Array, Array]:
    """Check a concave profile, and give its finite heights from the centre to either end."""
    heights = check_ordered(profile, name).astype(np.float64)
    middle = heights.size // 2
    if heights.ndim != 1 or heights.size % 2 == 0 or heights[middle] != 0 or heights.max() > 0:
        raise ValueError(
            f"`{name}` must be 1-D and of odd length, with its maximum 0 in the middle"
        )
    finite = np.flatnonzero(heights > -np.inf)
    used = heights[finite[0] : finite[-1] + 1]
    if finite.size < used.size or (np.diff(used, 2) > 1e-9 * -used.min()).any():
        raise ValueError(f"`{name}` must be concave, but its slope rises somewhere")
    return heights[finite[0] : middle + 1][::-1], heights[middle : finite[-1] + 1]


def _joined(left: Array, right: Array) -> Array:
    reach = max(left.size, right.size)
    left, right = (
        np.append(side - side[0], [-np.inf] * (reach - side.size)) for side in (left, right)
    )
    return np.concatenate([left[:0:-1], right])


def split_concave(profile: ArrayLike, left: int = 1, right: int = 1) -> tuple[Array, Array]:
    """Cut the cap off a concave profile, so that the cap dilated by the rest gives it back.

    Parameters
    ----------
    profile : array_like
        Heights at the offsets -n to n, with the maximum 0 in the middle. The ends may be
        minus infinity.
    left, right : int, optional
        How far the cap reaches to each side.

    Returns
    -------
    cap, rest : ndarray
        Profiles of the same kind. The rest is the two flanks, pushed together.

    Examples
    --------
    >>> split_concave([-4, -1, 0, -1, -4])
    (array([-1.,  0., -1.]), array([-3.,  0., -3.]))
    """
    sides = _sides(profile, "profile")
    a, b = (
        check_integer(reach, name, minimum=0, maximum=side.size - 1)
        for reach, name, side in zip((left, right), ("left", "right"), sides, strict=True)
    )
    return _joined(sides[0][: a + 1], sides[1][: b + 1]), _joined(sides[0][a:], sides[1][b:])


def decompose_concave(
    profiles: Sequence[ArrayLike], *, directions: ArrayLike | None = None, radius: int = 1
) -> list[Array]:
    """Write a separable concave structuring function as a sequence of small ones.

    Filtering by the sequence gives the same result at a cost that follows the function's
    radius, not its area [1]_.

    Parameters
    ----------
    profiles : list of array_like
        One per dimension, as for `split_concave`. The function at ``a * v + b * w`` is the
        sum of the first at a and the second at b.
    directions : array_like of int, optional
        The steps v, w, ... as rows; by default the axes. Their determinant must be 1 or -1,
        or the function would skip pixels.
    radius : int, optional
        The steps that each item reaches along each direction.

    Returns
    -------
    structures : list of ndarray
        For `erosion` and its relatives. The paper's sheared example repeats the matrices of
        the upright one; the true ones are sheared too.

    References
    ----------
    .. [1] R. van den Boomgaard, E. A. Engbers and A. W. M. Smeulders, "Decomposition of
           separable concave structuring functions", ISMM 2000.

    Examples
    --------
    >>> decompose_concave([[-4, -1, 0, -1, -4]] * 2)[1]
    array([[-6., -3., -6.],
           [-3.,  0., -3.],
           [-6., -3., -6.]])
    """
    if not isinstance(profiles, Sequence | np.ndarray) or len(profiles) == 0:
        raise ValueError(f"`profiles` must list one profile per dimension, got {profiles!r}")
    sides, radius = (
        [_sides(profile, "profiles") for profile in profiles],
        check_integer(radius, "radius", minimum=1),
    )
    ndim, longest = len(sides), max(side.size for side in itertools.chain(*sides)) - 1
    steps = np.eye(ndim, dtype=int) if directions is None else as_numbers(directions, "directions")
    if (
        steps.shape != (ndim, ndim)
        or steps.dtype.kind not in "iu"
        or round(abs(np.linalg.det(steps))) != 1
    ):
        raise ValueError(
            f"`directions` must be a {ndim}x{ndim} integer matrix of determinant 1 or -1, "
            f"got {directions!r}"
        )
    if np.prod(2.0 * min(radius, longest) * np.abs(steps).sum(axis=0) + 1) > MAX_PIXELS:
        raise ValueError(f"`radius` and `directions` ask for more than {MAX_PIXELS} pixels")
    structures = []
    for start in range(0, max(longest, 1), radius):
        caps = [
            _joined(*(side[min(start, side.size - 1) :][: radius + 1] for side in pair))
            for pair in sides
        ]
        heights = np.asarray(sum(np.ix_(*caps)))
        points = (np.argwhere(heights <= 0) - np.array(heights.shape) // 2) @ steps.astype(int)
        reach = np.abs(points).max(axis=0)
        structures.append(np.full(2 * reach + 1, -np.inf))
        structures[-1][tuple((points + reach).T)] = heights.ravel()
    return structures
