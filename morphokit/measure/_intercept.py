"""The longest straight line inside a shape."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_integer, check_planar
from .._core.jit import kernel
from .._core.threads import run_tasks
from .._core.typing import Array


@kernel
def _longest_run(mask: Array, slope: float, runs: Array) -> int:
    # Digital lines go down the rows. Each has an entry of `runs`, and they slide past the columns.
    longest = 0
    for i in range(mask.shape[0]):
        line = runs[mask.shape[0] - math.floor(i * slope + 0.5) :]
        for j in range(mask.shape[1]):
            line[j] = line[j] + 1 if mask[i, j] else 0
            longest = max(longest, line[j])
    return longest


def longest_intercept(image: ArrayLike, n_angles: int = 180) -> tuple[float, float]:
    """Find the longest straight segment that lies wholly inside the objects.

    Unlike the Feret diameter, it crosses no gap. Each angle takes one pass.

    Parameters
    ----------
    image : array_like
        A 2-D mask.
    n_angles : int, optional
        The directions to try in a half turn, at most 3600.

    Returns
    -------
    length : float
        In pixels; 0 for an empty mask.
    angle : float
        In degrees, as for `morphokit.morphology.footprint_line`.

    Examples
    --------
    >>> longest_intercept([[1, 0, 0], [1, 0, 1], [1, 0, 1]], 4)
    (3.0, 90.0)
    """
    mask = check_planar(check_binary(image)) != 0
    count = check_integer(n_angles, "n_angles", minimum=1, maximum=3600)
    turned = np.ascontiguousarray(mask.T)

    def measure(number: int) -> float:
        down, across = -math.sin(math.pi * number / count), math.cos(math.pi * number / count)
        view, slope = (mask, across / down) if abs(down) > abs(across) else (turned, down / across)
        return _longest_run(view, slope, np.zeros(2 * sum(mask.shape), np.int32)) * math.hypot(
            1, slope
        )

    lengths = run_tasks(measure, count)
    return max(lengths), int(np.argmax(lengths)) * 180 / count
