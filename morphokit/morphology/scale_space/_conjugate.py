"""A function as its slopes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_finite, check_ordered, check_spacing
from ..._core.jit import kernel
from ..._core.threads import run_slabs
from ..._core.typing import Array

_MAX_CELLS = 1 << 32


@kernel
def _conjugate(lines: Array, places: Array, slopes: Array, hull: Array, out: Array) -> None:
    # Only the corners of a line's lower convex hull can win, in order as the slope rises.
    for row in range(len(lines)):
        f, size = lines[row], 0
        for i in range(f.size):
            if f[i] == np.inf:
                continue
            while size > 1:
                a, b = hull[size - 2], hull[size - 1]
                if (f[b] - f[a]) * (i - b) < (f[i] - f[b]) * (b - a):
                    break
                size -= 1
            hull[size], size = i, size + 1
        k = 0
        for j in range(slopes.size if size else 0):
            while k + 1 < size and f[hull[k + 1]] - f[hull[k]] < slopes[j] * (
                places[hull[k + 1]] - places[hull[k]]
            ):
                k += 1
            out[row, j] = slopes[j] * places[hull[k]] - f[hull[k]]


def legendre_transform(
    values: ArrayLike, slopes: ArrayLike, *, spacing: ArrayLike | None = None
) -> Array:
    """Give the conjugate of a function: for each slope s, the greatest of ``s @ x - f(x)``.

    It is to morphology what the Fourier transform is to linear filters: it turns an erosion into a
    sum [1]_. The time is linear.

    Parameters
    ----------
    values : array_like
        The function; infinity where it is not defined. x is 0 at index ``(n - 1) // 2``.
    slopes : array_like
        Rising and finite. They serve for every axis.
    spacing : float or sequence of float, optional
        The step of x along each axis.

    Returns
    -------
    conjugate : ndarray of float64
        With one entry per slope along each axis.

    References
    ----------
    .. [1] R. van den Boomgaard and H. J. A. M. Heijmans, "Morphological scale-space operators: an
           algebraic framework", ISMM 2000.

    Examples
    --------
    >>> legendre_transform([4, 1, 0, 1, 4], [-4, -2, 0, 2, 4])
    array([4., 1., 0., 1., 4.])
    """
    result: Any = check_ordered(values, "values").astype(np.float64)
    check_finite(result[result < np.inf], "values", limit=1e100)
    rates = check_finite(check_ordered(slopes, "slopes"), "slopes", limit=1e100).astype(np.float64)
    if (
        rates.ndim != 1
        or (rates[1:] < rates[:-1]).any()
        or rates.size**result.ndim > _MAX_CELLS // 8
    ):
        raise ValueError(
            f"`slopes` must be a rising list giving at most 2**29 values, got shape {rates.shape}"
        )

    def along(lines: Array, size: float) -> Array:
        flat, length = (
            lines.reshape(math.prod(lines.shape[:-1]), lines.shape[-1]).copy(),
            lines.shape[-1],
        )
        out, places = (
            np.full((len(flat), rates.size), -np.inf),
            (np.arange(length) - (length - 1) // 2) * size,
        )
        run_slabs(
            lambda a, b: _conjugate(flat[a:b], places, rates, np.empty(length, np.int64), out[a:b]),
            len(flat),
            length,
        )
        return out.reshape(*lines.shape[:-1], rates.size)

    for size in check_spacing(spacing, result.ndim):
        result = -along(np.moveaxis(result, 0, -1), size)
    return np.asarray(0 - result)
