"""Following lines while they keep their direction."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_binary, check_finite, check_image, check_number, check_planar
from ..._core.jit import kernel
from ..._core.typing import Array


@kernel
def _follow(free: Array, angles: Array, seeds: Array, deviation: float, ends: Array) -> None:
    # A pixel joins one segment only. Each step takes the free neighbour of like orientation that
    # is nearest to straight ahead. The border is never free.
    for k in range(len(seeds)):
        if not free[seeds[k, 0], seeds[k, 1]]:
            continue
        free[seeds[k, 0], seeds[k, 1]] = False
        angle = angles[seeds[k, 0], seeds[k, 1]]
        for end in range(2):
            down, right = -math.sin(angle) * (2 * end - 1), math.cos(angle) * (2 * end - 1)
            row, column, best = seeds[k, 0], seeds[k, 1], 1.0
            while best > 0.35:
                ends[k, end, 0], ends[k, end, 1], best = row, column, 0.35
                for i in range(-1, 2):
                    for j in range(-1, 2):
                        r, c = ends[k, end, 0] + i, ends[k, end, 1] + j
                        if free[r, c] and abs(math.sin(angles[r, c] - angle)) <= deviation:
                            ahead = (i * down + j * right) / math.sqrt(i * i + j * j)
                            if ahead > best:
                                row, column, best = r, c, ahead
                free[row, column] = False


def trace(
    image: ArrayLike, orientation: ArrayLike, *, max_angle: float = 10, min_length: float = 4
) -> Array:
    """Cut thin lines into segments along which the orientation hardly changes (Section 2.2).

    Starting from each pixel not yet used, in raster order, it walks both ways. Time is linear.

    Parameters
    ----------
    image : array_like
        A 2-D mask of lines one pixel wide: a skeleton, or watershed lines, which miss dead ends.
    orientation : array_like
        At each pixel, in degrees counter-clockwise from the horizontal.
    max_angle : float, optional
        How far the orientation may differ from that of the first pixel, in degrees.
    min_length : float, optional
        Segments whose ends are closer are dropped, as are single pixels.

    Returns
    -------
    segments : ndarray of shape (n, 2, 2)
        The (row, column) of both ends of each.

    Examples
    --------
    >>> import numpy as np
    >>> trace(np.eye(6), np.full((6, 6), 135))
    array([[[5, 5],
            [0, 0]]])
    """
    mask = check_planar(check_binary(image))
    angles = check_finite(check_image(orientation, "orientation", shape=mask.shape), "orientation")
    deviation = math.sin(math.radians(check_number(max_angle, "max_angle", minimum=0, maximum=90)))
    shortest = max(check_number(min_length, "min_length", minimum=0), 1)
    free, seeds = np.pad(mask != 0, 1), np.ascontiguousarray(np.argwhere(mask) + 1)
    ends = np.zeros((len(seeds), 2, 2), np.int64)
    _follow(free, np.pad(np.radians(angles, dtype=np.float64), 1), seeds, deviation + 1e-9, ends)
    return np.asarray(ends[np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) >= shortest] - 1)
