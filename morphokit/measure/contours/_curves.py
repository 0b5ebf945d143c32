"""Level lines, and their affine shortening by Moisan's scheme."""

import math

import numpy as np
from numpy.typing import ArrayLike
from skimage.measure import find_contours

from ..._core.checks import as_numbers, check_finite, check_number, check_ordered, check_planar
from ..._core.jit import inline, kernel
from ..._core.typing import Array

_OMEGA = 0.5 * 1.5 ** (2 / 3)  # cutting off the area a advances the time by this times a**(2 / 3)
_MAX_VERTICES, _MAX_STEPS = 1 << 24, 1 << 20


def cross(first: Array | complex, second: Array) -> Array:
    """Give the signed areas of parallelograms. Points are complex numbers here."""
    return np.asarray((np.conj(first) * second).imag)


def check_contour(contour: ArrayLike) -> Array:
    """Give the vertices of a closed polygon, none of them twice in a row."""
    points = check_finite(as_numbers(contour, "contour"), "contour", 1e15)
    if points.shape[1:] != (2,):
        raise ValueError(f"`contour` must have shape (n, 2), got {points.shape}")
    vertices = points[:, 0] + points[:, 1] * np.complex128(1j)
    return np.asarray(vertices[vertices != np.roll(vertices, 1)])


def as_rows(vertices: Array) -> Array:
    return np.stack([vertices.real, vertices.imag], axis=-1)


def inflexions(vertices: Array) -> Array:
    """Give the edges, by their first vertex, at which the curve starts to turn the other way."""
    edges = np.roll(vertices, -1) - vertices
    turns = cross(np.roll(edges, 1), edges)
    bent = np.flatnonzero(np.abs(turns) > 1e-9 * np.abs(edges * np.roll(edges, 1)))
    changes = np.flatnonzero((turns[bent] > 0) != np.roll(turns[bent] > 0, -1))
    gaps = (np.roll(bent, -1) - bent) % max(vertices.size, 1)
    return np.sort((bent[changes] + (gaps[changes] - 1) // 2) % max(vertices.size, 1))


def level_lines(image: ArrayLike, levels: ArrayLike, *, min_length: float = 0) -> list[Array]:
    """Trace the outlines of an image's level sets, closing them along its border.

    A change of contrast leaves them where they are. Each level takes one pass.

    Parameters
    ----------
    image : array_like
        A 2-D image with finite values.
    levels : float or array_like
        The values at which to cut.
    min_length : float, optional
        Leave out shorter lines.

    Returns
    -------
    lines : list of ndarray
        The (row, column) vertices of each, whose last is its first.

    Examples
    --------
    >>> [len(line) for line in level_lines([[0, 0, 0], [0, 2, 0], [0, 0, 0]], 1)]
    [5]
    """
    values = check_finite(check_planar(check_ordered(image)), "image").astype(np.float64)
    least, lines = check_number(min_length, "min_length", minimum=0), []
    for level in check_finite(as_numbers(levels, "levels"), "levels").ravel().tolist():
        outside = level - 1 - abs(level) - np.abs(values).max(initial=0)
        found = find_contours(np.pad(values, 1, constant_values=outside), level)
        lines += [x - 1 for x in found if np.hypot(*np.diff(x, axis=0).T).sum() >= least]
    return lines


@inline
def _swept(a: complex, b: complex) -> float:
    return (a.real * b.imag - a.imag * b.real) / 2


@kernel
def _cut_chords(
    path: Array, sums: Array, arcs: Array, area: float, step: float, closed: bool, out: Array
) -> int:
    # An arc is convex. One end of a chord walks along it, and the other follows so that they cut
    # off the area; the chords' middles are the new arc. `sums` adds up the areas swept from 0.
    count = 0
    for arc in range(len(arcs)):
        first, last, sign = arcs[arc, 0], arcs[arc, 1], arcs[arc, 2]
        if not closed:
            out[count] = path[first]
            count += 1
        j = first
        for i in range(first, (first + last) // 2 if closed else last):
            pieces = math.ceil(abs(path[i + 1] - path[i]) / step)
            for k in range(pieces):
                a = path[i] + (path[i + 1] - path[i]) * (k / pieces)
                base, j, reached = _swept(a, path[i + 1]) - sums[i + 1], max(j, i + 1), 0.0
                while j < last:
                    reached = sign * (base + sums[j + 1] + _swept(path[j + 1], a))
                    if reached >= area:
                        break
                    j += 1
                if j == last:
                    break
                before = min(sign * (base + sums[j] + _swept(path[j], a)), area)
                share = (area - before) / max(reached - before, 1e-300)
                middle = (a + path[j] + (path[j + 1] - path[j]) * share) / 2
                if count == 0 or abs(middle - out[count - 1]) > step / 3:
                    out[count] = middle
                    count += 1
    return count


def _erode(vertices: Array, wanted: float, step: float, floor: float) -> tuple[Array, float]:
    """Cut each convex arc once; give the new curve, and the area that was cut off."""
    breaks = inflexions(vertices)
    if breaks.size:
        middles = (vertices[breaks] + np.roll(vertices, -1)[breaks]) / 2
        ends = breaks + 1 + np.arange(breaks.size)
        path = np.roll(np.insert(vertices, breaks + 1, middles), -ends[0])
        path, ends = np.append(path, path[0]), np.append(ends - ends[0], path.size)
    else:
        path, ends = (
            np.concatenate([vertices, vertices, vertices[:1]]),
            np.array([0, 2 * vertices.size]),
        )
    sums = np.append(0, np.cumsum(cross(path[:-1], path[1:]) / 2))
    areas = np.diff(sums[ends]) + cross(path[ends[1:]], path[ends[:-1]]) / 2
    area = min(wanted, max(floor, np.abs(areas).min()))
    if abs(sums[-1]) <= (2 if breaks.size else 4) * area:  # no more than two caps are left
        return vertices[:0], area
    out = np.empty(int(np.abs(np.diff(path)).sum() / step) + 2 * path.size, complex)
    arcs = np.column_stack([ends[:-1], ends[1:], np.where(areas > 0, 1, -1)])
    return out[: _cut_chords(path, sums, arcs, area, step, breaks.size == 0, out)], area


def smooth(contour: ArrayLike, time: float, *, area: float = 1, step: float = 0.5) -> Array:
    """Smooth a closed curve in the one way that commutes with shears: affine shortening.

    Each point moves by the cube root of the curvature, so an ellipse keeps its proportions. No
    derivative is taken: small caps are cut from each convex arc, again and again [1]_. Each cut
    takes linear time.

    Parameters
    ----------
    contour : array_like, shape (n, 2)
        The vertices of a closed polygon that does not cross itself.
    time : float
        A circle of radius r vanishes at ``0.75 * r**(4 / 3)``.
    area : float, optional
        The greatest area of a cap. Less is more exact, and slower.
    step : float, optional
        About the distance between the new vertices. Straight stretches get fewer.

    Returns
    -------
    smoothed : ndarray, shape (m, 2)
        Its last vertex is its first. Empty if the curve has vanished.

    References
    ----------
    .. [1] J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical
           morphology applied to a generic shape recognition algorithm", ISMM 2000.

    Examples
    --------
    >>> square = [(0, 0), (0, 10), (10, 10), (10, 0)]
    >>> len(smooth(square, 2)) > 20, len(smooth(square, 20))
    (True, 0)
    """
    vertices, left = check_contour(contour), check_number(time, "time", minimum=0)
    cap, gap = (
        float(check_number(x, name, minimum=1e-12)) for x, name in ((area, "area"), (step, "step"))
    )
    if np.abs(vertices - np.roll(vertices, 1)).sum() > _MAX_VERTICES * gap:
        raise ValueError(f"`step` would make more than {_MAX_VERTICES} vertices, got {step!r}")
    if left > _MAX_STEPS * cap ** (2 / 3):
        raise ValueError(f"`time` and `area` would take more than {_MAX_STEPS} cuts")
    center = vertices.mean() if vertices.size else 0
    vertices = vertices - center
    while left > 1e-9 * cap ** (2 / 3) and vertices.size > 2:
        vertices, cut = _erode(vertices, min(cap, (left / _OMEGA) ** 1.5), gap, cap / 8)
        left -= _OMEGA * cut ** (2 / 3)
    return as_rows(
        np.append(vertices, vertices[:1]) + center if vertices.size > 2 else vertices[:0]
    )
