"""Halve a mask by counting."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_integer
from .._core.typing import Array


def threshold_reduce(image: ArrayLike, rank: int = 1) -> Array:
    """Halve a mask along each axis, setting a pixel if enough of its block is set.

    That is a rank filter and a subsampling in one linear pass. The outside is background.

    Parameters
    ----------
    image : array_like
        Non-zero pixels are set.
    rank : int, optional
        The pixels needed: from 1, which dilates, to ``2**ndim``, which erodes.

    Returns
    -------
    reduced : ndarray of bool
        With half the sides, rounded up.

    Examples
    --------
    >>> threshold_reduce([[1, 1, 1, 0], [0, 1, 0, 0]], 2)
    array([[ True, False]])
    """
    mask = check_binary(image) != 0
    least = check_integer(rank, "rank", minimum=1, maximum=2**mask.ndim)
    counts = np.pad(mask, [(0, side % 2) for side in mask.shape]).astype(
        np.min_scalar_type(2**mask.ndim)
    )
    for axis in range(mask.ndim):
        counts = np.add(*(counts[(slice(None),) * axis + (slice(k, None, 2),)] for k in (0, 1)))
    return np.asarray(counts >= least)
