"""Quantisation by truncation, and its adjoint."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import dtype_range, gap
from ..._core.checks import check_number, check_ordered
from ..._core.typing import Array


def _check(image: ArrayLike, step: float) -> tuple[Array, float, bool]:
    """Check the arguments, and tell whether integer arithmetic serves."""
    image = check_ordered(image)
    step = check_number(step, "step", maximum=2**63 - 1)
    if not 0 < step < math.inf:
        raise ValueError(f"`step` must be positive, got {step}")
    is_whole = image.dtype.kind in "iu" and step == int(step)
    return image, int(step) if is_whole else step, is_whole


def quantize(image: ArrayLike, step: float) -> Array:
    """Quantise by truncation: count the whole steps from zero to each value.

    This is an erosion (eq. 10 of [1]_).

    Parameters
    ----------
    image : array_like
        Without NaN.
    step : float
        Positive.

    Returns
    -------
    counts : ndarray
        Exact and of the image's dtype for integers and a whole step; else float64.

    References
    ----------
    .. [1] R. Keshet, "A morphological view on traditional signal processing", ISMM 2000.

    Examples
    --------
    >>> quantize([-5, -1, 0, 3, 4], 2)
    array([-2,  0,  0,  1,  2])
    """
    image, step, is_whole = _check(image, step)
    if is_whole:
        sizes = gap(image, np.zeros_like(image)).astype(np.uint64) // np.uint64(step)
        return np.where(image < 0, -sizes, sizes).astype(image.dtype)
    with np.errstate(over="ignore"):
        return np.asarray(np.trunc(image.astype(np.float64) / step) + 0)


def dequantize(image: ArrayLike, step: float) -> Array:
    """Give the value nearest to zero with at least so many steps: the adjoint of `quantize`.

    Fractional counts are rounded away from zero, which is the only reading of eq. 11 of [1]_ that
    makes an adjunction.

    Parameters
    ----------
    image : array_like
        Counts of steps, without NaN.
    step : float
        Positive.

    Returns
    -------
    values : ndarray
        Of the image's dtype, and clipped to it, for integers and a whole step; else float64.

    References
    ----------
    .. [1] R. Keshet, "A morphological view on traditional signal processing", ISMM 2000.

    Examples
    --------
    >>> dequantize([-2, 0, 0, 1, 2], 2)
    array([-4,  0,  0,  2,  4])
    """
    image, step, is_whole = _check(image, step)
    if is_whole:
        low, high = dtype_range(image.dtype)
        values = (image.astype(np.uint64) * np.uint64(step)).astype(image.dtype)
        values[image > high // step] = high
        values[image < -(-low // step)] = low  # the quotient is rounded towards zero
        return values
    counts = image.astype(np.float64)
    with np.errstate(over="ignore"):
        return np.asarray(np.copysign(np.ceil(np.abs(counts)), counts) * step)
