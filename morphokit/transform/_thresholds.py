"""A function as its thresholds."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_ordered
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
    """Compute the threshold decomposition of an image: the stack of its upper level sets.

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
    """Rebuild an image from its `threshold_decomposition`.

    Each pixel gets the highest level whose set holds it.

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
    masks = check_binary(stack, "stack")
    thresholds = _check_levels(levels)
    has_pixels_but_no_level = len(masks) == 0 and math.prod(masks.shape[1:]) > 0
    if len(masks) != thresholds.size or masks.ndim < 2 or has_pixels_but_no_level:
        raise ValueError(
            f"`stack` must hold a mask for each of {thresholds.size} levels, got {masks.shape}"
        )
    if masks.size == 0:
        return np.empty(masks.shape[1:], thresholds.dtype)
    masks = masks != 0
    masks[0] = True
    return np.asarray(thresholds[::-1][masks[::-1].argmax(axis=0)])
