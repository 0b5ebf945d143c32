"""Patterns that are hard for some algorithm."""

import numpy as np

from .._core.checks import check_integer
from .._core.typing import Array


def nested_maxima(size: int = 64) -> Array:
    """Make the worst case of an attribute opening that grows one maximum at a time.

    Equal peaks lie along a winding path, and each valley is deeper than the one before. So from
    every peak, all the earlier ones are flooded again. The idea is that of [1]_, and the pattern is
    our own.

    Parameters
    ----------
    size : int, optional
        The side of the image, at most 16384.

    Returns
    -------
    image : ndarray of uint32
        With about ``size**2 / 4`` maxima at connectivity 1.

    References
    ----------
    .. [1] M. H. F. Wilkinson and J. B. T. M. Roerdink, "Fast morphological attribute operations
           using Tarjan's union-find algorithm", ISMM 2000.

    Examples
    --------
    >>> nested_maxima(3)
    array([[9, 8, 9],
           [0, 0, 6],
           [9, 4, 9]], dtype=uint32)
    """
    size = check_integer(size, "size", minimum=1, maximum=1 << 14)
    row, column = np.ogrid[:size, :size]
    # The path runs along the even rows, to and fro, and crosses each odd row at one end.
    along = np.where(row // 2 % 2, size - 1 - column, column)
    steps = row // 2 * (size + 1) + np.where(row % 2, size, along)
    on_path = (row % 2 == 0) | (along == size - 1)
    peak = size * size
    heights = np.where(steps % 2, peak - steps, peak)
    return (heights * on_path).astype(np.uint32)
