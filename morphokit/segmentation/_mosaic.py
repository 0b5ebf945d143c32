"""Paint regions with their means."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import float_result
from .._core.checks import check_channels, check_finite, check_labels, restore_channels
from .._core.typing import Array


def mosaic(image: ArrayLike, labels: ArrayLike, *, channel_axis: int | None = None) -> Array:
    """Give each pixel the mean of its region. The time is that of sorting the labels.

    Parameters
    ----------
    image : array_like
        With finite values.
    labels : array_like of int
        The regions; 0 is one too.
    channel_axis : int, optional
        The axis of the channels.

    Returns
    -------
    means : ndarray
        float32 for float16 and float32 images, and else float64.

    Examples
    --------
    >>> mosaic([1, 2, 7], [5, 5, 0])
    array([1.5, 1.5, 7. ])
    """
    labels = check_labels(labels, "labels")
    values = check_finite(check_channels(image, channel_axis, shape=labels.shape), "image")
    _, regions, areas = np.unique(labels.ravel(), return_inverse=True, return_counts=True)
    out = np.empty(values.shape, float_result(values.dtype))
    for k in range(values.shape[-1]):
        out[..., k] = (np.bincount(regions, values[..., k].ravel()) / areas)[regions].reshape(
            labels.shape
        )
    return restore_channels(out, channel_axis)
