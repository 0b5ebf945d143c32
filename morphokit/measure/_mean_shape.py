"""The typical shape of several objects."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_binary, check_choice
from .._core.typing import Array


def mean_shape(masks: Sequence[ArrayLike], *, reference: str = "bbox") -> Array:
    """Compute the mean shape of aligned objects: what at least half of them cover.

    Such a stamp is a clean version of a character from noisy prints (Section 4.2 of [1]_).

    Parameters
    ----------
    masks : list of array_like
        One non-empty object each, with the same number of dimensions and any shapes.
    reference : {"bbox", "centroid"}, optional
        They are aligned at the centre of their bounding box or of their mass, rounded down.

    Returns
    -------
    stamp : ndarray of bool
        Just large enough for all of them.

    References
    ----------
    .. [1] J. Barrera, M. Brun, R. Terada and E. R. Dougherty, "Boosting OCR classifier by optimal
           edge noise filtering", ISMM 2000.

    Examples
    --------
    >>> mean_shape([[1, 0, 1], [0, 0, 1, 1, 1], [1, 0, 1, 0]]) * 1
    array([1, 0, 1])
    """
    by_box = check_choice(reference, "reference", ("bbox", "centroid")) == "bbox"
    objects = [np.argwhere(check_binary(mask, "masks")) for mask in masks]
    if not objects or any(at.size == 0 or at.shape[1] != objects[0].shape[1] for at in objects):
        raise ValueError("`masks` must list non-empty objects with the same number of dimensions")
    if by_box:
        centers = [(at.min(axis=0) + at.max(axis=0)) // 2 for at in objects]
    else:
        centers = [at.sum(axis=0) // len(at) for at in objects]
    points = np.concatenate([at - center for at, center in zip(objects, centers, strict=True)])
    votes = np.zeros(np.ptp(points, axis=0) + 1, np.int64)
    np.add.at(votes, tuple((points - points.min(axis=0)).T), 1)
    return np.asarray(2 * votes >= len(objects))
