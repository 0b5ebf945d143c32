"""Sets in between two sets."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import spatial

from .._core.checks import (
    as_numbers,
    check_binary,
    check_number,
    check_spacing,
)
from .._core.typing import Array
from ..morphology import distance_transform, geodesic_distance, label

#: Gives the set at a position from 0 to 1.
Morph = Callable[[float], Array]


def _departures(own: Array, common: Array, spacing: Any) -> Array:
    """Give each pixel of a set the position in (0, 1) at which it leaves; infinity if never."""
    depth = distance_transform(own, spacing=spacing)
    depth = (
        np.minimum(depth, distance_transform(np.pad(own, 1), spacing=spacing).max())
        if own.all()
        else depth
    )
    far = geodesic_distance(own, common, spacing=spacing)
    if (lone := own & np.isinf(far)).any():  # a component without a partner shrinks to its core
        parts = label(lone)
        deepest = np.zeros(parts.max() + 1)
        np.maximum.at(deepest, parts[lone], depth[lone])
        far[lone] = deepest[parts[lone]] - depth[lone]
    half = min(check_spacing(spacing, own.ndim)) / 2  # outlines lie between the pixels
    depth, far = np.maximum(depth - half, 0), np.maximum(far - half, half)
    return np.where(common, np.inf, depth / (depth + far))


def overlap_morph(a: Array, b: Array, spacing: Any = None) -> Morph:
    """Shrink one set to their intersection while that grows into the other (Meyer)."""
    first, second = (_departures(own, a & b, spacing) for own in (a, b))
    return lambda alpha: (first > alpha) | (second > 1 - alpha)


def _hull(mask: Array) -> Array:
    pixels = np.argwhere(
        mask & (distance_transform(np.pad(mask, 1))[(slice(1, -1),) * mask.ndim] < 2)
    )
    window = tuple(map(slice, pixels.min(axis=0), pixels.max(axis=0) + 1))
    out = np.zeros_like(mask)
    out[window] = True
    if mask.ndim > 1:
        corners = pixels[:, None] + np.concatenate([np.eye(mask.ndim), -np.eye(mask.ndim)]) / 2
        for *normal, offset in spatial.ConvexHull(corners.reshape(-1, mask.ndim)).equations:
            out[window] &= (
                sum(n * x for n, x in zip(normal, np.ogrid[window], strict=True)) <= 1e-9 - offset
            )
    return out


def _corridor_morph(a: Array, b: Array, corridor: Array, spacing: Any, normalize: bool) -> Morph:
    """Move a section along a corridor, between fronts from both sets (Granado et al.)."""
    corridor = corridor | a | b
    far = [geodesic_distance(corridor, own, spacing=spacing) for own in (a, b)]
    joined = np.isfinite(far[0] + far[1])
    if not joined.any():
        raise ValueError("`mask` must join `first` to `second`, but no path inside it does")
    depth = distance_transform(np.pad(corridor, 1), spacing=spacing)[(slice(1, -1),) * a.ndim]
    times = np.full((2, *a.shape), np.inf)
    for time, distances in zip(times, (x[joined] for x in far), strict=True):
        time[joined] = distances / (
            (distances.max() or 1) if normalize else distances + depth[joined]
        )
    rest = overlap_morph(a & ~joined, b & ~joined, spacing)
    return lambda alpha: (times[0] <= alpha) & (times[1] <= 1 - alpha) | rest(alpha)


def set_morph(
    a: Array, b: Array, spacing: Any = None, mask: Array | None = None, normalize: bool = True
) -> Morph:
    """Choose the method that suits two sets."""
    if (mask is None and (a & b).any()) or not (a.any() and b.any()):
        return overlap_morph(a, b, spacing)
    return _corridor_morph(a, b, _hull(a | b) if mask is None else mask, spacing, normalize)


def each_position(morph: Morph, alpha: ArrayLike, a: Array, b: Array) -> Array:
    """Give the set at a position, or a stack of them. The ends are the sets themselves."""
    given = as_numbers(alpha, "alpha")
    out = np.empty((*given.shape, *a.shape), bool)
    for at in np.ndindex(given.shape):
        position = check_number(given[at].item(), "alpha", minimum=0, maximum=1)
        out[at] = a if position == 0 else b if position == 1 else morph(position)
    return out


def interpolate_sets(
    first: ArrayLike,
    second: ArrayLike,
    alpha: ArrayLike = 0.5,
    *,
    mask: ArrayLike | None = None,
    normalize: bool = True,
    spacing: ArrayLike | None = None,
) -> Array:
    """Give the shape part of the way from one mask to another; by default, their median set.

    If they overlap, what they share stays, and the rest shrinks or grows at the pace that brings it
    there in time [1]_. If not, a section moves through a corridor between them [2]_. The time is
    that of four distance transforms, two of them geodesic, for any number of positions.

    Parameters
    ----------
    first, second : array_like
        Masks of one shape.
    alpha : float or array_like, optional
        From 0, which gives `first`, to 1, which gives `second`.
    mask : array_like, optional
        The corridor, which is then used even if they overlap. By default, their convex hull.
    normalize : bool, optional
        In a corridor, measure each distance against its greatest. If false, against that to the
        wall, as [2]_ prints it; the section can then vanish halfway.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.

    Returns
    -------
    between : ndarray of bool
        With the axes of `alpha`, and then those of `first`.

    See Also
    --------
    morph_shapes : Also moves, turns and scales.

    References
    ----------
    .. [1] M. Iwanowski and J. Serra, "The morphological-affine object deformation", ISMM 2000.
    .. [2] I. Granado, N. Sirakov and F. Muge, "A morphological interpolation approach: geodesic
           set definition in case of empty intersection", ISMM 2000.

    Examples
    --------
    >>> interpolate_sets([1, 0, 0, 0, 0, 0], [1, 1, 1, 1, 1, 0]).astype(int)
    array([1, 1, 1, 0, 0, 0])
    """
    a = check_binary(first, "first") != 0
    b = check_binary(second, "second", shape=a.shape) != 0
    mask = None if mask is None else check_binary(mask, "mask", shape=a.shape) != 0
    return each_position(set_morph(a, b, spacing, mask, normalize), alpha, a, b)
