"""A function as its thresholds, and as its slopes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_finite, check_ordered, check_spacing
from .._core.jit import kernel
from .._core.threads import run_slabs
from .._core.typing import Array

_MAX_CELLS = 1 << 32


def _check_levels(levels: ArrayLike) -> Array:
    given = check_ordered(levels, "levels")
    if given.ndim != 1 or (given[1:] <= given[:-1]).any():
        raise ValueError(f"`levels` must be a strictly rising list, got {levels!r}")
    return given


def threshold_decomposition(
    image: ArrayLike, levels: ArrayLike | None = None
) -> tuple[Array, Array]:
    """Cut an image into its upper level sets.

    A flat operator on the image is the binary one on each set, so this lifts any increasing binary
    operator to grey images.

    Parameters
    ----------
    image : array_like
        Without NaN.
    levels : array_like, optional
        Rising thresholds; by default, all the image's values. The stack may have 2**32 pixels.

    Returns
    -------
    stack : ndarray of bool
        ``image >= level`` for each, along a new first axis.
    levels : ndarray
        The thresholds.

    Examples
    --------
    >>> threshold_decomposition([2, 7, 5])[0] * 1
    array([[1, 1, 1],
           [0, 1, 1],
           [0, 1, 0]])
    """
    image = check_ordered(image)
    image = image != 0 if image.dtype == bool else image
    thresholds = np.unique(image) if levels is None else _check_levels(levels).copy()
    if thresholds.size * image.size > _MAX_CELLS:
        raise ValueError(f"{thresholds.size} `levels` make more than 2**32 pixels; give fewer")
    return np.less_equal.outer(thresholds, image), thresholds


def threshold_superposition(stack: ArrayLike, levels: ArrayLike) -> Array:
    """Give each pixel the highest level whose set holds it: undo `threshold_decomposition`.

    Parameters
    ----------
    stack : array_like
        One mask per level, along the first axis. They need not nest.
    levels : array_like
        Rising. The first also goes to the pixels that no mask holds.

    Returns
    -------
    image : ndarray
        Of the dtype of `levels`.

    Examples
    --------
    >>> threshold_superposition(*threshold_decomposition([2, 7, 5]))
    array([2, 7, 5])
    """
    masks, thresholds = check_binary(stack, "stack"), _check_levels(levels)
    if (
        len(masks) != thresholds.size
        or masks.ndim < 2
        or (len(masks) == 0 and math.prod(masks.shape[1:]))
    ):
        raise ValueError(
            f"`stack` must hold a mask for each of {thresholds.size} levels, got {masks.shape}"
        )
    if masks.size == 0:
        return np.empty(masks.shape[1:], thresholds.dtype)
    masks = masks != 0
    masks[0] = True
    return np.asarray(thresholds[::-1][masks[::-1].argmax(axis=0)])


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
