"""Stacks of ever stronger connected filters, as features for each pixel."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import gap
from .._core.checks import as_numbers, check_ordered, refuse_nan
from .._core.typing import Array, FootprintLike
from .._kernels.flat_passes import check_footprints
from .._structures import node_values, structure_tree
from ._attribute_filters import Attribute
from ._geodesic import closing_by_reconstruction, opening_by_reconstruction


def _stack(
    image: Array, count: int, closings: Iterator[Array], openings: Iterator[Array], derivative: bool
) -> Array:
    dtype = gap(image[:0], image[:0]).dtype if derivative else image.dtype
    profile = np.empty((2 * count + (not derivative), *image.shape), dtype)
    if not derivative:
        profile[count] = image
    for planes, series in (profile[count - 1 :: -1], closings), (profile[-count:], openings):
        before = image
        for plane, filtered in zip(planes, series, strict=True):
            plane[...], before = gap(filtered, before) if derivative else filtered, filtered
    return profile


def morphological_profile(
    image: ArrayLike,
    footprints: Sequence[FootprintLike],
    *,
    derivative: bool = False,
    connectivity: int = 1,
) -> Array:
    """Stack the closings and the openings by reconstruction with growing footprints.

    The scale at which a pixel changes tells the width of the structure that it
    lies in [1]_. Each plane costs an erosion and a reconstruction.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    footprints : list
        n footprints, each of which should hold the one before.
    derivative : bool, optional
        Give the absolute differences between consecutive planes instead.
    connectivity : int, optional
        Neighbours differ along at most this many axes.

    Returns
    -------
    profile : ndarray
        Along a new first axis: the closings from the largest down, the image, and
        the openings from the smallest up, in the image's dtype. Or 2n differences,
        which are unsigned for an integer image.

    See Also
    --------
    morphokit.segmentation.profile_characteristic

    References
    ----------
    .. [1] M. Pesaresi and J. A. Benediktsson, "Image segmentation based on the
           derivative of the morphological profile", ISMM 2000.

    Examples
    --------
    >>> morphological_profile([4, 4, 9, 4, 4, 4, 1, 4, 4], [[1, 1, 1]])
    array([[4, 4, 9, 4, 4, 4, 4, 4, 4],
           [4, 4, 9, 4, 4, 4, 1, 4, 4],
           [4, 4, 4, 4, 4, 4, 1, 4, 4]])
    """
    image, footprints = check_ordered(image), check_footprints(footprints)
    closings = (closing_by_reconstruction(image, f, connectivity=connectivity) for f in footprints)
    openings = (opening_by_reconstruction(image, f, connectivity=connectivity) for f in footprints)
    return _stack(image, len(footprints), closings, openings, bool(derivative))


def attribute_profile(
    image: ArrayLike,
    attribute: Attribute,
    thresholds: ArrayLike,
    *,
    derivative: bool = False,
    rule: str = "direct",
    connectivity: int = 1,
    **options: Any,
) -> Array:
    """Stack the attribute filters of the dark and the bright structures at rising thresholds.

    It costs two trees, and one pass over the pixels for each plane.

    Parameters
    ----------
    image, attribute, rule, connectivity, **options
        As for `attribute_filter`; "viterbi" weighs all structures alike here.
    thresholds : array_like
        n least values of the attribute, in rising order.
    derivative : bool, optional
        Give the absolute differences between consecutive planes instead.

    Returns
    -------
    profile : ndarray
        Laid out like `morphological_profile`.

    Examples
    --------
    >>> attribute_profile([4, 4, 9, 4, 4, 1, 4, 4], "area", [2], derivative=True)
    array([[0, 0, 0, 0, 0, 3, 0, 0],
           [0, 0, 5, 0, 0, 0, 0, 0]], dtype=uint64)
    """
    image, limits = check_ordered(image), as_numbers(thresholds, "thresholds")
    refuse_nan(limits, "thresholds")
    if limits.ndim != 1 or limits.size == 0 or (limits[1:] < limits[:-1]).any():
        raise ValueError(f"`thresholds` must be a non-empty, rising list, got {thresholds!r}")

    def series(structures: str) -> Iterator[Array]:
        tree, left = structure_tree(image, structures, connectivity, options)
        values = node_values(tree, image, attribute, left)
        return (tree.filter(values >= limit, rule=rule) for limit in limits)

    return _stack(image, limits.size, series("dark"), series("bright"), bool(derivative))
