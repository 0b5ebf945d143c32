"""Describe pieces of a curve in frames of their own, and find them again.

This is Section 3 of Lisani et al. (2000). A *ring* is a closed curve's vertices three times over,
so that every piece around the middle copy is a slice.
"""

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
        start = first
        end = last + 1
        side = np.sign(cross(ring[end] - ring[start], ring[start:end] - ring[start]).sum())
        for _ in range(_MAX_ROUNDS):
            previous = start, end
            to_next_arc = ring[last + 1 : after + 2] - ring[start]
            turns = np.angle(to_next_arc / (ring[end] - ring[start]))
            end = last + 1 + int(np.argmin(side * turns))
            to_arc_before = ring[before : first + 1] - ring[end]
            turns = np.angle(to_arc_before / (ring[start] - ring[end]))
            start = before + int(np.argmax(side * turns))
            if (start, end) == previous:
                lid = ring[end] - ring[start]
                is_within = before < start and end <= after and end - start < ring.size // 3
                if is_within and all(_touches(ring, vertex, lid, side) for vertex in (start, end)):
                    yield start, end
                break


def _centroid(polygon: Array) -> tuple[complex, float]:
    """Give the centroid of a polygon, and its signed area."""
    following = np.roll(polygon, -1)
    weights = cross(polygon, following)
    centroid = ((polygon + following) * weights).sum() / (3 * weights.sum())
    return centroid, weights.sum() / 2


def _affine_frame(piece: Array) -> Array:
    """Map the centroids of a pocket and of its deep part to 0 and i or -i; give it the area 1."""
    # Lay the lid along the real axis, and then move the centroid to 0.
    flat = (piece - piece[0]) / (piece[-1] - piece[0])
    center, area = _centroid(flat)
    flat = flat - center

    # The deep part lies beyond the parallel to the lid through the centroid.
    depth = flat.imag * np.sign(center.imag)
    crossings = np.flatnonzero(np.diff(depth > 0))
    cuts = flat[crossings] - np.diff(flat)[crossings] * depth[crossings] / np.diff(depth)[crossings]
    is_deep = np.insert(depth > 0, crossings + 1, True)
    deep_center, _ = _centroid(np.insert(flat, crossings + 1, cuts)[is_deep])

    # Shear its centroid onto the imaginary axis, and scale both axes.
    along = flat.real - flat.imag / deep_center.imag * deep_center.real
    return np.asarray(along * abs(deep_center.imag / area) + 1j * flat.imag / abs(deep_center.imag))


def _reach(steps: Array) -> int:
    """Count the steps up to where the curve, having advanced, first turns back."""
    turns = np.flatnonzero((steps[:-1] > 0) & (steps[1:] <= 0))
    return int(turns[0]) + 1 if turns.size else steps.size


def _between_normals(ring: Array, start: int, end: int) -> tuple[Array, Array]:
    """Extend a piece to the next tangents across its line; give it, and it in their frame."""
    flat = (ring - ring[start]) / (ring[end] - ring[start])
    steps = np.diff(flat.real)
    half_curve = ring.size // 6
    backwards = _reach(steps[max(start - half_curve, 0) : start][::-1])
    forwards = _reach(steps[end : end + half_curve])
    piece = slice(start - backwards, end + 1 + forwards)
    left, right = flat[piece].real[[0, -1]]
    return ring[piece], (flat[piece] - left) / (right - left)


def _framed_pieces(vertices: Array, is_affine: bool) -> Iterator[tuple[Array, Array]]:
    """Give each piece of a closed curve, and the same piece in its own frame."""
    breaks = inflexions(vertices)
    if breaks.size == 0:
        return
    ring = np.tile(vertices, 3)
    middle_breaks = breaks + vertices.size
    around = np.concatenate([breaks[-1:], middle_breaks, breaks[:2] + 2 * vertices.size])
    for start, end in _bitangents(ring, around):
        if is_affine:
            yield ring[start : end + 1], _affine_frame(ring[start : end + 1])
        else:
            yield _between_normals(ring, start, end)
    if not is_affine:
        for edge in middle_breaks.tolist():
            yield _between_normals(ring, edge, edge + 1)


def shape_elements(
    contour: ArrayLike, *, invariance: str = "affine", n_points: int = 9, min_area: float = 4
) -> tuple[Array, list[Array]]:
    """Describe a contour by local shape descriptors that its place and pose do not change.

    The curve is cut into pieces, and each gets a code [1]_. A piece hangs on a bitangent, a line
    that touches the curve twice, so hiding one part of a shape leaves the codes of the others. A
    convex curve has none. The time is linear for each piece.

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

    References
    ----------
    .. [1] J. L. Lisani, L. Moisan, P. Monasse and J. M. Morel, "Affine invariant mathematical
           morphology applied to a generic shape recognition algorithm", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> t = np.linspace(0, 2 * np.pi, 200)
    >>> flower = (20 + 5 * np.cos(5 * t)) * np.array([np.cos(t), np.sin(t)])
    >>> shape_elements(flower.T[:-1])[0].shape
    (10, 9, 2)
    """
    vertices = check_contour(contour)
    n_points = check_integer(n_points, "n_points", minimum=2, maximum=1 << 16)
    is_affine = check_choice(invariance, "invariance", ("affine", "similarity")) == "affine"
    min_area = check_number(min_area, "min_area", minimum=0)
    codes = []
    pieces = []
    with np.errstate(all="ignore"):  # a piece without a frame gets NaN, and is left out
        for piece, framed in _framed_pieces(vertices, is_affine):
            lengths = np.append(0, np.abs(np.diff(framed)).cumsum())
            enclosed = np.abs(cross(piece[:-1] - piece[0], piece[1:] - piece[0])).sum() / 2
            if np.isfinite(lengths[-1]) and enclosed >= min_area:
                codes.append(np.interp(np.linspace(0, lengths[-1], n_points), lengths, framed))
                pieces.append(as_rows(piece))
    return as_rows(np.array(codes, complex).reshape(-1, n_points)), pieces


def match(first: ArrayLike, second: ArrayLike, *, max_distance: float = 0.05) -> Array:
    """Match shape codes: pair each of one list with the nearest in another, if near enough.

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
    first = check_finite(as_numbers(first, "first"), "first")
    second = check_finite(as_numbers(second, "second"), "second")
    limit = check_number(max_distance, "max_distance", minimum=0)
    if first.ndim != 3 or first.shape[1:] != second.shape[1:]:
        raise ValueError(
            f"`first` and `second` must have like codes, got {first.shape} and {second.shape}"
        )
    if first.size == 0 or second.size == 0:
        return np.zeros((0, 2), np.intp)
    tree = spatial.KDTree(second.reshape(len(second), -1))
    distances, nearest = tree.query(first.reshape(len(first), -1), p=np.inf)
    order = np.argsort(distances, kind="stable")[: np.count_nonzero(distances <= limit)]
    return np.column_stack([order, nearest[order]])
