"""An envelope between a shape and its bounding box."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_integer, check_planar
from .._core.typing import Array
from .._kernels.flat_passes import Pass, run_passes


def _dilate(mask: Array, axis: int, reach: int) -> Array:
    reach = min(reach, mask.shape[axis])
    shape, center = (
        ((2 * reach + 1, 1), (reach, 0)) if axis == 0 else ((1, 2 * reach + 1), (0, reach))
    )
    return run_passes(mask, [Pass(np.ones(shape, bool), center, 1)], True, "min")


def pseudo_convex_hull(image: ArrayLike, radius: int = 6) -> Array:
    """Wrap the objects of a mask, filling their small bays and keeping their outermost points.

    The mask grows `radius` steps along each axis inside its dilation along the other, and the two
    results are intersected [1]_. This is not idempotent. For a connected object it tends to the
    bounding box, not the convex hull as the paper says. A step costs two small dilations.

    Parameters
    ----------
    image : array_like
        A 2-D mask.
    radius : int, optional
        The number of steps. The paper finds 6 best for handwriting.

    Returns
    -------
    hull : ndarray of bool

    References
    ----------
    .. [1] A. Rocha, J. Facon, F. Bortolozzi and R. Sabourin, "Morphological pseudo convex hull to
           correct handwriting baseline skew", ISMM 2000.

    Examples
    --------
    >>> import numpy as np
    >>> int(pseudo_convex_hull(np.eye(20), 2).sum())
    94
    """
    mask, radius = check_planar(check_binary(image)), check_integer(radius, "radius", minimum=0)
    hull = np.ones(mask.shape, bool)
    for axis in range(2 if mask.size else 0):
        room, grown = _dilate(mask, 1 - axis, radius), mask
        for _ in range(min(radius, mask.shape[axis])):
            grown = _dilate(grown, axis, 1) & room
        np.logical_and(hull, grown, out=hull)
    return hull
