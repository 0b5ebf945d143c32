"""Describe pieces of a curve in frames of their own, and find them again (Section 3 of Lisani)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import spatial

from ..._core.checks import as_numbers, check_choice, check_finite, check_integer, check_number
from ..._core.typing import Array
from ._curves import as_rows, check_contour, cross, inflexions

_MAX_ROUNDS = 20
_COLLINEAR = 1e-9  # the sine of an angle that is only rounding


def _touches(ring: Array, vertex: int, chord: complex, side: float) -> bool:
    """Tell whether the curve stays on one side of the line along `chord` through a vertex."""
    edges = ring[[vertex - 1, vertex + 1]] - ring[vertex]
    return bool((side * cross(chord, edges) >= -_COLLINEAR * np.abs(chord * edges)).all())


def _bitangents(ring: Array, breaks: Array) -> Iterator[tuple[int, int]]:
    """For each arc between inflexions, find the lid that touches the arcs before and after it.

    Each end of the lid moves in turn to the vertex of its arc that turns the lid furthest out. If
    it comes to rest at an end of the arc, the lid may cut the curve there instead of touching it.
    """
    for before, first, last, after in np.lib.stride_tricks.sliding_window_view(breaks, 4).tolist():
        i, j = first, last + 1
        side = np.sign(cross(ring[j] - ring[i], ring[i:j] - ring[i]).sum())
        for _ in range(_MAX_ROUNDS):
            old = i, j
            turns = np.angle((ring[last + 1 : after + 2] - ring[i]) / (ring[j] - ring[i]))
            j = last + 1 + int(np.argmin(side * turns))
            turns = np.angle((ring[before : first + 1] - ring[j]) / (ring[i] - ring[j]))
            i = before + int(np.argmax(side * turns))
            if (i, j) == old:
                is_within = before < i and j <= after and j - i < ring.size // 3
                if is_within and all(_touches(ring, end, ring[j] - ring[i], side) for end in old):
                    yield i, j
                break


def _centroid(polygon: Array) -> tuple[complex, float]:
    weights = cross(polygon, np.roll(polygon, -1))
    return ((polygon + np.roll(polygon, -1)) * weights).sum() / (
        3 * weights.sum()
    ), weights.sum() / 2


def _affine_frame(piece: Array) -> Array:
    """Map the centroids of a pocket and of its deep part to 0 and i, and give it the area 1."""
    flat = (piece - piece[0]) / (piece[-1] - piece[0])
    center, area = _centroid(flat)
    flat = flat - center
    depth = flat.imag * np.sign(center.imag)
    crossings = np.flatnonzero(np.diff(depth > 0))
    cuts = flat[crossings] - np.diff(flat)[crossings] * depth[crossings] / np.diff(depth)[crossings]
    deep = _centroid(
        np.insert(flat, crossings + 1, cuts)[np.insert(depth > 0, crossings + 1, True)]
    )[0]
    along = flat.real - flat.imag / deep.imag * deep.real
    return np.asarray(along * abs(deep.imag / area) + 1j * flat.imag / abs(deep.imag))


def _reach(steps: Array) -> int:
    """Count the steps up to where the curve, having advanced, first turns back."""
    turns = np.flatnonzero((steps[:-1] > 0) & (steps[1:] <= 0))
    return int(turns[0]) + 1 if turns.size else steps.size


def _between_normals(ring: Array, i: int, j: int) -> tuple[Array, Array]:
    """Extend a piece to the next tangents across its line, and map those to 0 and 1."""
    flat, half = (ring - ring[i]) / (ring[j] - ring[i]), ring.size // 6
    steps = np.diff(flat.real)
    piece = slice(
        i - _reach(steps[max(i - half, 0) : i][::-1]), j + 1 + _reach(steps[j : j + half])
    )
    start, end = flat[piece].real[[0, -1]]
    return ring[piece], (flat[piece] - start) / (end - start)


def shape_elements(
    contour: ArrayLike, *, invariance: str = "affine", n_points: int = 9, min_area: float = 4
) -> tuple[Array, list[Array]]:
    """Cut a smooth curve into pieces, and give each a code that its place and pose do not change.

    A piece hangs on a line that touches the curve twice, so hiding one part of a shape leaves the
    codes of the others. A convex curve has none. The time is linear for each piece.

    Parameters
    ----------
    contour : array_like, shape (n, 2)
        A closed curve, as from `smooth`. Its direction matters.
    invariance : {"affine", "similarity"}, optional
        "affine" codes the pocket under each such line. "similarity" codes the curve up to its next
        tangents across that line, and likewise around the tangent at each inflexion.
    n_points : int, optional
        A code is this many points, evenly spaced along the piece in its own frame.
    min_area : float, optional
        Leave out the pieces that enclose less with their chord.

    Returns
    -------
    codes : ndarray, shape (m, n_points, 2)
        For `match`.
    pieces : list of ndarray
        The vertices of each.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.linspace(0, 2 * np.pi, 200)
    >>> flower = (20 + 5 * np.cos(5 * t)) * np.array([np.cos(t), np.sin(t)])
    >>> shape_elements(flower.T[:-1])[0].shape
    (10, 9, 2)
    """
    vertices, count = (
        check_contour(contour),
        check_integer(n_points, "n_points", minimum=2, maximum=1 << 16),
    )
    is_affine = check_choice(invariance, "invariance", ("affine", "similarity")) == "affine"
    least, breaks, ring = (
        check_number(min_area, "min_area", minimum=0),
        inflexions(vertices),
        np.tile(vertices, 3),
    )
    codes, pieces, size = [], [], vertices.size
    with np.errstate(all="ignore"):  # a piece without a frame gets NaN, and is left out
        around = np.concatenate([breaks[-1:], breaks + size, breaks[:2] + 2 * size])
        lines = list(_bitangents(ring, around)) if breaks.size else []
        for i, j in lines if is_affine else lines + [(k, k + 1) for k in (breaks + size).tolist()]:
            piece, own = (
                (ring[i : j + 1], _affine_frame(ring[i : j + 1]))
                if is_affine
                else _between_normals(ring, i, j)
            )
            lengths = np.append(0, np.abs(np.diff(own)).cumsum())
            enclosed = np.abs(cross(piece[:-1] - piece[0], piece[1:] - piece[0])).sum() / 2
            if np.isfinite(lengths[-1]) and enclosed >= least:
                codes.append(np.interp(np.linspace(0, lengths[-1], count), lengths, own))
                pieces.append(as_rows(piece))
    return as_rows(np.array(codes, complex).reshape(-1, count)), pieces


def match(first: ArrayLike, second: ArrayLike, *, max_distance: float = 0.05) -> Array:
    """Pair each code of one list with the nearest in another, if that is near enough.

    Parameters
    ----------
    first, second : array_like, shape (m, n_points, 2)
        Codes from `shape_elements`, of any number of curves.
    max_distance : float, optional
        The most by which any coordinate may differ, in the pieces' own frames.

    Returns
    -------
    pairs : ndarray of int, shape (k, 2)
        Indices into `first` and `second`, the nearest first.

    Examples
    --------
    >>> match([[(0, 0), (1, 0)]], [[(0, 0), (1, 1)], [(0, 0), (1, 0.01)]])
    array([[0, 1]])
    """
    first, second = (
        check_finite(as_numbers(x, name), name)
        for x, name in ((first, "first"), (second, "second"))
    )
    limit = check_number(max_distance, "max_distance", minimum=0)
    if first.ndim != 3 or first.shape[1:] != second.shape[1:]:
        raise ValueError(
            f"`first` and `second` must have like codes, got {first.shape} and {second.shape}"
        )
    if first.size == 0 or second.size == 0:
        return np.zeros((0, 2), np.intp)
    far, nearest = spatial.KDTree(second.reshape(len(second), -1)).query(
        first.reshape(len(first), -1), p=np.inf
    )
    order = np.argsort(far, kind="stable")[: np.count_nonzero(far <= limit)]
    return np.column_stack([order, nearest[order]])
