"""Segmentation by the derivative of the morphological profile."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_number
from .._core.typing import Array, FootprintLike
from ..morphology import morphological_profile


def profile_characteristic(
    image: ArrayLike,
    footprints: Sequence[FootprintLike],
    *,
    contrast: float = 0,
    connectivity: int = 1,
) -> Array:
    """Segment by the derivative of the morphological profile (DMP).

    Each pixel is classed as part of a bright or a dark structure, and by the scale at which it
    changes most. No gradient is needed, so thin and nested structures keep their outlines [1]_.
    `morphokit.measure.label` turns the classes into regions. The cost is that of
    `morphokit.morphology.morphological_profile`.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    footprints : list
        Footprints of growing size, each of which should hold the one before.
    contrast : float, optional
        A pixel whose greatest change is no more than this counts as flat. Equation
        10 of [1]_ asks that of the lesser change too, which would leave many
        pixels without a class.
    connectivity : int, optional
        Neighbours differ along at most this many axes.

    Returns
    -------
    classes : ndarray of int32
        +k where opening by the k-th footprint changes most, -k where closing does,
        and 0 where both change as much. Among equal changes the smallest k wins.

    References
    ----------
    .. [1] M. Pesaresi and J. A. Benediktsson, "Image segmentation based on the
           derivative of the morphological profile", ISMM 2000.

    Examples
    --------
    >>> profile_characteristic([4, 4, 4, 9, 4, 4, 1, 1, 4, 4, 4], [[1] * 2, [1] * 3])
    array([ 0,  0,  0,  1,  0,  0, -2, -2,  0,  0,  0], dtype=int32)
    """
    contrast = check_number(contrast, "contrast", minimum=0)
    changes = morphological_profile(image, footprints, derivative=True, connectivity=connectivity)
    n_scales = len(changes) // 2
    # Plane 0 of these two follows the closings, and plane 1 the openings.
    best_scale = np.zeros((2, *changes.shape[1:]), np.int32)
    greatest = np.zeros_like(changes[:2])
    for scale in range(1, n_scales + 1):
        pair = changes[[n_scales - scale, n_scales + scale - 1]]
        np.copyto(best_scale, scale, where=pair > greatest)
        np.maximum(greatest, pair, out=greatest)
    dark, bright = greatest
    has_class = (dark != bright) & (np.maximum(dark, bright) > contrast)
    return np.asarray(np.where(bright > dark, best_scale[1], -best_scale[0]) * has_class)
