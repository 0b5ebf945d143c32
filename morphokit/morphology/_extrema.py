"""Regional extrema."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_ordered
from .._core.neighbors import neighborhood_offsets
from .._kernels.plateaus import regional_maxima


def _local_extrema(
    image: ArrayLike,
    footprint: ArrayLike | None,
    connectivity: int | None,
    indices: bool,
    allow_borders: bool,
    minima: bool,
) -> Any:
    image = check_ordered(image)
    offsets = neighborhood_offsets(footprint, connectivity, image.ndim)
    if footprint is not None and set(np.shape(footprint)) != {3}:
        raise ValueError(f"`footprint` must have sides of 3, got shape {np.shape(footprint)}")
    if image.size:
        found = regional_maxima(image, offsets, minima, bool(allow_borders))
    else:
        found = np.zeros(image.shape, bool)
    return np.nonzero(found) if indices else found


def local_maxima(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    connectivity: int | None = None,
    indices: bool = False,
    allow_borders: bool = True,
) -> Any:
    """Find the plateaus whose neighbours are all strictly lower.

    A constant image has none. The time is linear.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    footprint : array_like, optional
        The neighbours of a pixel, with sides of 3. It overrides `connectivity`.
    connectivity : int, optional
        Neighbours differ along at most this many axes; by default, all.
    indices : bool, optional
        Return coordinates instead of a mask.
    allow_borders : bool, optional
        Whether a plateau that touches the edge of the image counts.

    Returns
    -------
    maxima : ndarray of bool, or tuple of ndarray
        A mask of the shape of `image`, or one array of coordinates per axis.

    Examples
    --------
    >>> local_maxima([1, 3, 3, 2, 2, 4]).astype(int)
    array([0, 1, 1, 0, 0, 1])
    """
    return _local_extrema(image, footprint, connectivity, indices, allow_borders, minima=False)


def local_minima(
    image: ArrayLike,
    footprint: ArrayLike | None = None,
    connectivity: int | None = None,
    indices: bool = False,
    allow_borders: bool = True,
) -> Any:
    """Find the plateaus whose neighbours are all strictly higher.

    Parameters
    ----------
    image, footprint, connectivity, indices, allow_borders
        As for `local_maxima`.

    Returns
    -------
    minima : ndarray of bool, or tuple of ndarray
        A mask of the shape of `image`, or one array of coordinates per axis.

    Examples
    --------
    >>> local_minima([1, 3, 3, 2, 2, 4], indices=True)
    (array([0, 3, 4]),)
    """
    return _local_extrema(image, footprint, connectivity, indices, allow_borders, minima=True)
