"""Sets and numbers that come from the same erosions as a skeleton."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary
from ..._core.neighbors import check_connectivity, unit_offsets
from ..._core.typing import Array
from ..._kernels.flat_passes import check_footprints
from ..._kernels.reconstruction import reconstruct
from .._distance import distance_transform
from .._extrema import local_maxima
from ..soft._operators import dilation as soft_dilation
from ._decompositions import check_generators, check_last
from ._families import Family, flat_step


def ultimate_erosion(
    image: ArrayLike, footprint: Any = None, *, connectivity: int | None = None
) -> Array:
    """Erode a mask step by step, and keep each piece just before it vanishes.

    That gives one marker for each of several touching, convex objects. The outside is background.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the objects.
    footprint : array_like or list of them, optional
        As for `skeleton_decomposition`; each step costs a reconstruction. By default, the result
        is the regional maxima of the chessboard distance, as for a box, in linear time.
    connectivity : int, optional
        The pixels of a piece differ along at most this many axes; by default, all.

    Returns
    -------
    markers : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> ultimate_erosion([1, 1, 1, 0, 1, 1]).astype(int)
    array([0, 1, 0, 0, 1, 1])
    """
    mask = check_binary(image) != 0
    near = check_connectivity(mask.ndim if connectivity is None else connectivity, mask.ndim)
    if footprint is None:
        depth = distance_transform(np.pad(mask, 1), metric="chessboard", dtype=np.float32)
        return np.asarray(
            local_maxima(depth, connectivity=near)[(slice(1, -1),) * mask.ndim] & mask
        )
    out, offsets = np.zeros_like(mask), unit_offsets(mask.ndim, near)
    for _, eroded, opened in Family("linear", [check_generators(footprint, mask.ndim)]).walk(
        mask, False, None
    ):
        out |= eroded > reconstruct(opened, eroded, offsets, dilate=True) if mask.size else False
    return out


def extreme_points(image: ArrayLike, footprint: ArrayLike | None = None) -> Array:
    """Find the pixels without which a mask's dilation would be smaller.

    Of a set that a closing keeps, they are the extreme points: what corners are to a convex
    polygon (Chapter 7). We count the covers of each pixel, since the thesis's eqs. 7.16 and 7.23
    are wrong. The time follows the pixels times those of the footprint.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the set. The outside is background.
    footprint : array_like, optional
        By default a box of side 3.

    Returns
    -------
    points : ndarray of bool
        Same shape as `image`.

    Examples
    --------
    >>> extreme_points([0, 1, 1, 1, 1, 0]).astype(int)
    array([0, 1, 0, 0, 1, 0])
    """
    mask = check_binary(image) != 0
    shape = flat_step(footprint, mask.ndim).array
    step = flat_step(shape, mask.ndim)._replace(
        center=tuple((side - 1) // 2 for side in shape.shape)
    )
    twice = soft_dilation(np.pad(mask, [(2 * n, 2 * n) for n in shape.shape]), shape, None, 2)
    return np.asarray(
        mask > step.erode(twice, False)[tuple(slice(2 * n, -2 * n) for n in shape.shape)]
    )


def size_spectrum(
    image: ArrayLike, footprints: Sequence[Any], *, max_order: int | None = None
) -> Array:
    """Tell how much area each element covers that the next larger ones do not (Section 5.1.5).

    With one parameter, this pattern spectrum sums to the area. With more, such as height and
    width, a pixel can count in several bins. Each bin costs a few flat filters by its element.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are the objects.
    footprints, max_order
        As for `multiparameter`.

    Returns
    -------
    areas : ndarray of int
        With an axis per parameter, indexed by the order.

    Examples
    --------
    >>> size_spectrum([1, 0, 1, 1, 1, 0, 1, 1, 1], [[1, 1]])
    array([1, 0, 6])
    """
    mask = check_binary(image) != 0
    check_footprints(footprints)
    family = Family(
        "linear", [check_generators(item, mask.ndim, "footprints") for item in footprints]
    )
    areas = {}
    for order, eroded, opened in family.walk(mask, False, check_last(max_order)):
        if (eroded > opened).any():
            footprint, origin = family.element(order, mask.ndim)
            step = family.step(0, 0)._replace(array=footprint, center=tuple(origin.tolist()))
            areas[order] = (
                step.dilate(eroded, False, ()).sum() - step.dilate(opened, False, ()).sum()
            )
    out = np.zeros(np.max([(0,) * len(footprints), *areas], axis=0) + 1, np.int64)
    for order, area in areas.items():
        out[order] = area
    return out
