"""The trees of the upper and of the lower level sets."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_ordered
from .._core.neighbors import check_connectivity
from .._kernels.component_tree import build_tree
from ._tree import Tree


def _component_tree(image: ArrayLike, connectivity: int, reverse: bool) -> Tree:
    image = check_ordered(image)
    connectivity = check_connectivity(connectivity, image.ndim)
    if image.size == 0:
        return Tree(np.zeros(0, int), image.ravel(), np.zeros(image.shape, int))
    return Tree._adopt(*build_tree(image, connectivity, reverse))


def max_tree(image: ArrayLike, *, connectivity: int = 1) -> Tree:
    """Build the tree of the connected components of ``image >= t``, for all t.

    Its leaves are the regional maxima. Slabs of the image are flooded [1]_ on
    all threads and then merged, in near-linear time for every dtype.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    connectivity : int, optional
        Neighbours differ along at most this many axes.

    Returns
    -------
    tree : Tree
        Nodes are in the order of their levels, and within a level in the raster
        order of their first own pixel. An empty image gives no nodes.

    References
    ----------
    .. [1] P. Salembier, A. Oliveras and L. Garrido, "Antiextensive connected
           operators for image and sequence processing", 1998.

    Examples
    --------
    >>> tree = max_tree([1, 3, 2, 3, 0])
    >>> tree.level, tree.attribute("area")
    (array([0, 1, 2, 3, 3]), array([5, 4, 3, 1, 1]))
    """
    return _component_tree(image, connectivity, reverse=False)


def min_tree(image: ArrayLike, *, connectivity: int = 1) -> Tree:
    """Build the tree of the connected components of ``image <= t``, for all t.

    The dual of `max_tree`: its leaves are the regional minima.

    Parameters
    ----------
    image, connectivity
        As for `max_tree`.

    Returns
    -------
    tree : Tree
        Nodes are in the order of falling levels.

    Examples
    --------
    >>> min_tree([1, 3, 2, 3, 0]).level
    array([3, 2, 1, 0])
    """
    return _component_tree(image, connectivity, reverse=True)
