"""Cuts that are chosen by a budget, by a score or by a statistical test."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import readonly
from .._core.checks import any_array, check_choice, check_finite, check_image, check_number
from .._core.jit import kernel
from .._core.neighbors import check_connectivity
from .._core.typing import Array
from .._kernels.adjacency import Edges
from .._kernels.quality import SCORES, partition_score
from .._kernels.regions import check_regions
from .._kernels.spanning import merge_in_order
from ._cuts import label_leaves
from ._hierarchy import Hierarchy, check_hierarchy
from ._moments import moments
from ._nodes import Nodes

_BISECTIONS = 64


@kernel
def _prune(
    parent: Array, inner: int, terms: Array, weight: float, best: Array, split: Array
) -> None:
    # best[node] first sums the best cost and constraint of the children, then holds its own.
    # An infinite weight asks for the least constraint, and of those the least cost.
    for node in range(parent.size - 1, -1, -1):
        saved, spent = terms[node, 0] - best[node, 0], best[node, 1] - terms[node, 1]
        margin = saved - weight * spent if spent else saved
        split[node] = node < inner and (margin > 0 or (margin == 0 and spent < 0))
        for k in range(2):
            if not split[node]:
                best[node, k] = terms[node, k]
            if node:
                best[parent[node], k] += best[node, k]


def optimal_cut(
    hierarchy: Hierarchy,
    cost: ArrayLike,
    constraint: ArrayLike,
    *,
    budget: float | None = None,
    weight: float | None = None,
) -> Array:
    """Find the partition into nodes that has the least cost within a budget.

    With the number of regions or their perimeter as one term and the squared error as
    the other, this trades rate against distortion [1]_. Regions may lie at any levels.
    Each weight takes one pass over the nodes, and a budget at most 66.

    Parameters
    ----------
    hierarchy : Hierarchy
        To cut.
    cost, constraint : array_like
        A finite value for each node, or one for all. Those of a partition are the
        sums over its regions.
    budget : float, optional
        The greatest constraint allowed. Only the partitions that are best for some
        `weight` are found, so the budget may not be used up.
    weight : float, optional
        Instead, minimise ``cost + weight * constraint``.

    Returns
    -------
    labels : ndarray of int
        From 1, as from `Hierarchy.cut`.

    References
    ----------
    .. [1] P. Salembier and L. Garrido, "Connected operators based on region-tree
           pruning", ISMM 2000.

    Examples
    --------
    >>> from morphokit import graph
    >>> image = [0, 1, 9, 10, 20]
    >>> tree = graph.binary_partition_tree(image)
    >>> error = tree.attribute("variance", image=image) * tree.attribute("area")
    >>> optimal_cut(tree, 1, error, budget=2)
    array([1, 1, 2, 2, 3], dtype=int32)
    """
    size, inner = len(check_hierarchy(hierarchy)), len(hierarchy) - hierarchy.n_leaves
    terms = np.empty((size, 2))
    for k, (name, given) in enumerate([("cost", cost), ("constraint", constraint)]):
        values = hierarchy._per_node(given if np.ndim(given) else np.full(size, given), name)
        terms[:, k] = check_finite(values, name, limit=1e100)
    if (budget is None) == (weight is None):
        raise ValueError("give exactly one of `budget` and `weight`")
    split = np.zeros(size, np.uint8)

    def totals(price: float) -> Array:
        best = np.zeros((max(size, 1), 2))
        _prune(readonly(hierarchy.parent), inner, terms, price, best, split)
        return np.asarray(best[0])

    if weight is not None:
        totals(float(check_number(weight, "weight", minimum=0)))
    elif totals(0.0)[1] > (limit := check_number(budget, "budget")):
        if (least := totals(np.inf)[1]) > limit:
            raise ValueError(
                f"`budget` must be at least {least}, which the best cut needs; got {limit}"
            )
        # Positive floats are ordered like their bits, so this bisection covers all scales.
        low, high = 0, int(np.float64(np.inf).view(np.int64))
        for _ in range(_BISECTIONS):
            middle = (low + high) // 2
            fits = totals(float(np.int64(middle).view(np.float64)))[1] <= limit
            low, high = (low, middle) if fits else (middle, high)
        totals(float(np.int64(high).view(np.float64)))
    return hierarchy.reconstruct(label_leaves(hierarchy.parent, inner, split.view(bool)))


def select_cut(
    hierarchy: Hierarchy,
    image: ArrayLike,
    *,
    score: str = "contrast",
    n_regions: ArrayLike | None = None,
    connectivity: int = 1,
    channel_axis: int | None = None,
    return_scores: bool = False,
) -> Any:
    """Choose the number of regions without ground truth, by scoring several cuts.

    Each costs a few passes over the image.

    Parameters
    ----------
    hierarchy : Hierarchy
        To cut.
    image, score, connectivity, channel_axis
        As for `morphokit.measure.segmentation_quality`. The two error scores
        tend to favour the coarsest candidate, or the finest.
    n_regions : array_like of int, optional
        The candidates, such as `hotelling_levels`. By default, up to 24 from 2 to 500.
    return_scores : bool, optional
        Also give the candidates and their scores.

    Returns
    -------
    labels : ndarray of int
        The best cut; the first of equals.
    n_regions, scores : ndarray
        Only if `return_scores`.

    Examples
    --------
    >>> from morphokit import graph
    >>> image = [0, 2, 1, 20, 22, 21]
    >>> select_cut(graph.alpha_tree(image), image, n_regions=[2, 3, 4])
    array([1, 1, 1, 2, 2, 2], dtype=int32)
    """
    nodes, leaves = check_hierarchy(hierarchy)._nodes(), hierarchy.n_leaves
    pixels = check_finite(nodes.pixels(any_array(image, "image"), channel_axis), "image")
    connectivity = check_connectivity(connectivity, nodes.ndim)
    sign = -1 if check_choice(score, "score", SCORES) == "contrast" else 1
    if n_regions is None:
        n_regions = np.unique(np.geomspace(2, 500, 24).round().clip(max=max(leaves, 1)).astype(int))
    counts = check_image(n_regions, "n_regions").copy()
    if counts.ndim != 1 or counts.size == 0:
        raise ValueError(f"`n_regions` must be a non-empty list of numbers, got {n_regions!r}")
    cuts = (check_regions(hierarchy.cut(n_regions=count)) for count in counts)
    scores = np.array([partition_score(pixels, cut, score, connectivity) for cut in cuts])
    labels = hierarchy.cut(n_regions=counts[np.argmin(sign * scores)])
    return (labels, counts, scores) if return_scores else labels


def hotelling_levels(
    hierarchy: Hierarchy, image: ArrayLike, *, alpha: float = 0.05, channel_axis: int | None = None
) -> Array:
    """List the cuts just before a merge of two regions whose mean colours differ significantly.

    Each merge gets Hotelling's test, with independent channels and pooled variances [1]_.
    The paper's statistic is too small by about the number of pixels and never rejects; this
    is the usual one. The time is near-linear.

    Parameters
    ----------
    hierarchy : Hierarchy
        Whose merges are tested, in their order.
    image : array_like
        With finite values.
    alpha : float, optional
        The significance level. Regions too small for the test merge freely.
    channel_axis : int, optional
        The axis of the channels of `image`.

    Returns
    -------
    n_regions : ndarray of int
        The number of regions of each such cut, rising from at least 2.

    References
    ----------
    .. [1] I. Vanhamel, H. Sahli and I. Pratikakis, "Automatic watershed segmentation of
           color images", ISMM 2000.

    Examples
    --------
    >>> from morphokit import graph
    >>> image = [0, 3, 1, 2, 21, 23, 20, 22]
    >>> hotelling_levels(graph.alpha_tree(image), image)
    array([2])
    """
    pixels = check_hierarchy(hierarchy)._nodes().pixels(any_array(image, "image"), channel_axis)
    alpha, leaves = check_number(alpha, "alpha", minimum=0, maximum=1), hierarchy.n_leaves
    check_finite(pixels, "image")
    if leaves < 2:
        return np.zeros(0, np.intp)
    inner, channels = len(hierarchy) - leaves, pixels.shape[-1]
    first, second = np.ascontiguousarray(hierarchy.edges[::-1].T - inner)
    parent = merge_in_order(leaves, Edges(first, second, np.zeros(leaves - 1, np.uint8))).parent
    inside = hierarchy.node_map >= inner
    nodes = Nodes(parent, parent, hierarchy.node_map[inside] - (inner - leaves + 1))
    a, b = 1 + np.argsort(parent[1:], kind="stable").reshape(-1, 2).T
    n, squared = nodes.area[: leaves - 1], np.zeros(leaves - 1)
    for channel in pixels[inside].T:
        mean, scatter = (values.ravel() for values in moments(nodes, channel))
        between = (mean[a] - mean[b]) ** 2 * nodes.area[a] * nodes.area[b] / n
        with np.errstate(divide="ignore"):
            within = np.maximum(scatter[a] + scatter[b], 0)
            squared += np.divide(between, within, out=np.zeros(n.size), where=between > 0)
    from scipy.special import fdtrc  # slow to import, and every hierarchy loads this module

    freedom = np.maximum(n - channels - 1, 1)
    chance = fdtrc(channels, freedom, squared * freedom / channels)
    return 2 + np.flatnonzero((n > channels + 1) & (chance < alpha))
