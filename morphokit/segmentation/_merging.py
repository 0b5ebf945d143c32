"""Merging regions of like colour."""

from numpy.typing import ArrayLike

from .._core.checks import any_array, check_number
from .._core.typing import Array
from ..graph import binary_partition_tree


def merge_regions(
    image: ArrayLike,
    labels: ArrayLike,
    threshold: float,
    *,
    connectivity: int = 1,
    channel_axis: int | None = None,
) -> Array:
    """Merge adjacent regions while their mean colours are close.

    The closest pair goes first, and means are updated as regions grow. This is one cut
    of a `morphokit.graph.binary_partition_tree`, and costs as much.

    Parameters
    ----------
    image : array_like
        With finite values.
    labels : array_like of int
        A partition, such as a watershed. Every label is a region, 0 too.
    threshold : float
        The greatest Euclidean distance between two means that merge.
    connectivity : int, optional
        Neighbours differ along at most this many axes.
    channel_axis : int, optional
        The axis of the channels of `image`.

    Returns
    -------
    merged : ndarray of int
        From 1, in the order of each region's lowest old label.

    Examples
    --------
    >>> merge_regions([0, 3, 5, 20], [1, 2, 3, 4], 3)
    array([1, 2, 2, 3], dtype=int32)
    """
    threshold = check_number(threshold, "threshold", minimum=0)
    return binary_partition_tree(
        image,
        any_array(labels, "labels"),
        criterion="mean",
        connectivity=connectivity,
        channel_axis=channel_axis,
    ).cut(threshold=threshold)
