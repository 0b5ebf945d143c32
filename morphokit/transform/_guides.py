"""Curves through a series of sections, and the corridors between such curves."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate
from skimage import draw

from .._core.checks import check_axis, check_binary, check_choice
from .._core.typing import Array
from .discretization import supercover

_MAX_POLYNOMIAL_SLICES = 12
#: The greatest degree of each kind of guide.
GUIDES = {"linear": 1, "spline": 3, "polynomial": _MAX_POLYNOMIAL_SLICES - 1}
_STEPS_PER_GAP = 64  # the straight pieces that stand for a curve between two sections


def guide_curve(
    slices: Sequence[int], points: Sequence[Array], guide: str
) -> Callable[[Array], Array]:
    """Give the curve that passes through each point at the index of its slice."""
    if guide == "polynomial" and len(slices) > _MAX_POLYNOMIAL_SLICES:
        raise ValueError(
            f"the `guide` 'polynomial' takes at most {_MAX_POLYNOMIAL_SLICES} slices, "
            f"got {len(slices)}"
        )
    degree = min(len(slices) - 1, GUIDES[guide])
    knots = None
    if 0 < degree == len(slices) - 1:  # a single polynomial has no inner knots
        knots = np.repeat([slices[0], slices[-1]], degree + 1)
    return interpolate.make_interp_spline(slices, points, degree, knots)


def _extreme_points(section: Array) -> Array:
    """Give the leftmost and the rightmost pixel of a section; of several, the middle one."""
    columns = np.flatnonzero(section.any(axis=0))
    points = []
    for column in columns[0], columns[-1]:
        rows = np.flatnonzero(section[:, column])
        points.append((rows[len(rows) // 2], column))
    return np.array(points, float)


def slice_corridors(
    image: ArrayLike, *, axis: int = 0, guide: str = "polynomial"
) -> tuple[Array, Array]:
    """Build the corridors along which to interpolate between sections that do not overlap.

    One curve runs through the leftmost points of all the sections, and one through the rightmost.
    Seen along `axis`, two consecutive sections and the band between the curves form a corridor:
    the geodesic set of Section 3.1 of [1]_. Give it to `interpolate_sets` as its `mask`.

    Where the body moves sideways, along the line from its leftmost to its rightmost point, the band
    narrows to a line. `interpolate_slices` sweeps whole sections instead, which has no such limit.

    Parameters
    ----------
    image : array_like
        A 3-D mask of one body. The slices that are not empty are its sections; at least two.
    axis : int, optional
        The axis along which the slices are stacked. Left and right are along the last other axis.
    guide : {"polynomial", "spline", "linear"}, optional
        The kind of curve. The paper's polynomial swings widely beyond a few sections, so it takes
        at most 12. A curve that would leave the image follows its border.

    Returns
    -------
    corridors : ndarray of bool, shape (n_sections - 1, rows, columns)
        One for each pair of consecutive sections.
    walls : ndarray of float64, shape (n_slices, 2, 2)
        For every slice, the (row, column) of the left curve and of the right one. NaN before the
        first section and after the last.

    See Also
    --------
    interpolate_sets, interpolate_slices

    References
    ----------
    .. [1] I. Granado, N. Sirakov and F. Muge, "A morphological interpolation approach: geodesic
           set definition in case of empty intersection", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> sections = np.zeros((3, 3, 5), bool)
    >>> sections[0, 0, 1:4] = sections[2, 2, 1:4] = True
    >>> corridors, walls = slice_corridors(sections)
    >>> corridors[0].astype(int)
    array([[0, 1, 1, 1, 0],
           [0, 1, 1, 1, 0],
           [0, 1, 1, 1, 0]])
    >>> walls[1]
    array([[1., 1.],
           [1., 3.]])
    """
    volume = check_binary(image) != 0
    if volume.ndim != 3:
        raise ValueError(f"`image` must be 3-D, got shape {volume.shape}")
    volume = np.moveaxis(volume, check_axis(axis, "axis", 3), 0)
    check_choice(guide, "guide", GUIDES)
    sections = np.flatnonzero(volume.any(axis=(1, 2))).tolist()
    if len(sections) < 2:
        raise ValueError(f"`image` must have two slices that are not empty, got {len(sections)}")

    plane = volume.shape[1:]
    curves = guide_curve(sections, [_extreme_points(volume[k]) for k in sections], guide)

    def walls_at(slices: Array) -> Array:
        return curves(slices).clip(0, np.subtract(plane, 1))

    corridors = np.empty((len(sections) - 1, *plane), bool)
    for corridor, (first, last) in zip(corridors, itertools.pairwise(sections), strict=True):
        rungs = walls_at(np.linspace(first, last, _STEPS_PER_GAP + 1))
        # The curves themselves keep the corridor connected where the band has no width.
        corridor[...] = supercover([rungs[:, 0], rungs[:, 1]], plane, fill=False)
        corridor |= volume[first] | volume[last]
        # Fill rung by rung: a band that turns back would cancel itself in a single polygon.
        for rung, following in itertools.pairwise(rungs):
            corners = np.concatenate([rung, following[::-1]])
            corridor[draw.polygon(*corners.T, plane)] = True

    walls = np.full((len(volume), 2, 2), np.nan)
    spanned = np.arange(sections[0], sections[-1] + 1)
    walls[spanned] = walls_at(spanned)
    return corridors, walls
