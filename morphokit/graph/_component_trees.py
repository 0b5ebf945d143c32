"""The trees of the upper and of the lower level sets."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import check_choice, check_number
from .._core.gaps import split_ordered
from .._core.neighbors import check_connectivity
from .._core.typing import Array
from .._core.warning import warn_caller
from .._kernels.component_tree import build_tree
from .._kernels.flat_passes import centered_footprint
from ._connectivities import clustered_tree, flatten_zones, opened_tree
from ._splitting import watershed_tree
from ._tree import Tree


def _component_tree(
    image: ArrayLike,
    connectivity: int,
    tolerance: float,
    cluster: ArrayLike | None,
    split: ArrayLike | None,
    split_method: str,
    mask: ArrayLike | None,
    reverse: bool,
) -> Tree:
    image, gaps = split_ordered(image, mask)
    connectivity = check_connectivity(connectivity, image.ndim)
    tolerance = check_number(tolerance, "tolerance", minimum=0)
    check_choice(split_method, "split_method", ("distance", "gradient", "opening"))
    if cluster is not None and split is not None:
        raise ValueError("give `cluster` or `split`, not both")
    if split is None and split_method != "distance":
        raise ValueError("`split_method` needs a footprint as `split`, got none")
    if image.size == 0:
        return empty_tree(image)
    if not gaps:
        return Tree._adopt(
            *_build(image, connectivity, tolerance, cluster, split, split_method, reverse)
        )
    data = gaps.data(image)
    if data.size:
        image = gaps.fill(image, data.max() if reverse else data.min())
    if (tolerance or split is not None) and data.size < image.size:
        warn_caller(
            "`tolerance` and `split` cannot honour `mask` or a masked array in full: they read "
            f"no-data as the {'highest' if reverse else 'lowest'} value of the data"
        )
    arrays = _build(image, connectivity, tolerance, cluster, split, split_method, reverse)
    return Tree._adopt(*arrays, gaps.absent)


def _build(
    image: Array,
    connectivity: int,
    tolerance: float,
    cluster: ArrayLike | None,
    split: ArrayLike | None,
    split_method: str,
    reverse: bool,
) -> tuple[Array, Array, Array]:
    """Give the parents, levels and node map of a checked, non-empty image."""
    if tolerance:
        image = flatten_zones(image, tolerance, connectivity, reverse)
    if cluster is not None:
        step = centered_footprint(cluster, image.ndim, "cluster")
        return clustered_tree(image, step, connectivity, reverse)
    if split is None:
        return build_tree(image, connectivity, reverse)
    step = centered_footprint(split, image.ndim, "split")
    if split_method == "opening":
        return opened_tree(image, step, connectivity, reverse)
    by_gradient = split_method == "gradient"
    return watershed_tree(image, step, connectivity, reverse, by_gradient)


def empty_tree(image: Array) -> Tree:
    """Give the tree without nodes of an image without pixels."""
    return Tree(np.zeros(0, int), image.ravel(), np.zeros(image.shape, int))


def max_tree(
    image: ArrayLike,
    *,
    connectivity: int = 1,
    tolerance: float = 0,
    cluster: ArrayLike | None = None,
    split: ArrayLike | None = None,
    split_method: str = "distance",
    mask: ArrayLike | None = None,
) -> Tree:
    """Build the tree of the connected components of ``image >= t``, for all t.

    Its leaves are the regional maxima. The tree [1]_ is built on all threads, in
    near-linear time for every dtype.

    Parameters
    ----------
    image : array_like
        Boolean, integer or float image without NaN.
    connectivity : int, optional
        Neighbours differ along at most this many axes.
    tolerance : float, optional
        Make flat zones soft: neighbours that differ by at most this much share a
        node, whose level is the lowest of the zone (eq. 2 of [1]_).
    cluster : array_like, optional
        A footprint. Components count as one if their dilations by it touch (eq. 3).
    split : array_like, optional
        A footprint. Components are broken where it does not pass, so that a thin
        link does not tie a small object to a large one.
    split_method : {"distance", "gradient", "opening"}, optional
        The first two share out each component by a watershed (eq. 5) of its
        distance transform or of the image's gradient, from its erosion and its
        ultimate erosion. They take a pass over the image for each level, and
        refuse more than 4096 levels. "opening" (eq. 4) is as quick as a plain tree,
        but makes a node of each pixel that the opening removes.
    mask : array_like of bool, optional
        Where there is data. The other pixels, and the masked ones of a masked array,
        are absent: they may be NaN and belong to no node. The root joins all the
        islands of data, at their lowest value. With `tolerance` or `split`, no-data
        acts on its neighbours as that value would, which a warning says.

    Returns
    -------
    tree : Tree
        Without `cluster` or `split`, nodes are in the order of their levels, and
        within a level in the raster order of their first own pixel. An empty image
        gives no nodes.

    Notes
    -----
    The paper leaves the distance open; ours is the chessboard's. A piece is split
    again only at the levels where it loses pixels.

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
    return _component_tree(
        image, connectivity, tolerance, cluster, split, split_method, mask, False
    )


def min_tree(
    image: ArrayLike,
    *,
    connectivity: int = 1,
    tolerance: float = 0,
    cluster: ArrayLike | None = None,
    split: ArrayLike | None = None,
    split_method: str = "distance",
    mask: ArrayLike | None = None,
) -> Tree:
    """Build the tree of the connected components of ``image <= t``, for all t.

    The dual of `max_tree`: its leaves are the regional minima.

    Parameters
    ----------
    image, connectivity, tolerance, cluster, split, split_method, mask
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
    return _component_tree(image, connectivity, tolerance, cluster, split, split_method, mask, True)
