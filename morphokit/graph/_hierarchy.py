"""A tree of merged regions, and its cuts."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import index_dtype
from .._core.checks import (
    as_numbers,
    check_image,
    check_integer,
    check_labels,
    check_marker_labels,
    check_number,
    check_ordered,
    check_shape,
)
from .._core.typing import Array
from .._kernels.adjacency import Edges
from .._kernels.gather import gather
from .._kernels.spanning import Merges, fuse_ties, merge_in_order
from ._cuts import cut_by_markers, cut_top_edges
from ._tree import Tree


class Hierarchy(Tree):
    """A `Tree` of nested partitions, which also keeps the edge of each merge.

    Its leaves are the finest regions, at level 0, and come after all other nodes.
    Each other node is a union of regions, at the level where they merge. `cut`
    gives a partition. Builders such as `watershed_hierarchy` make one from an image.
    The constructor makes the single-linkage hierarchy of any graph of regions.

    Parameters
    ----------
    regions : array_like of int
        The region of each pixel. All numbers from 0 to the greatest must occur.
    edges : array_like of int, shape (n, 2)
        Pairs of regions, which connect all of them.
    weights : array_like
        The non-negative level of each edge. Equal ones merge in the given order.

    Examples
    --------
    >>> hierarchy = Hierarchy([0, 0, 1, 2], [(0, 1), (1, 2)], [7, 3])
    >>> hierarchy.cut(n_regions=2)
    array([1, 1, 2, 2], dtype=int32)
    """

    __slots__ = ("_edges", "_merges")

    def __init__(self, regions: ArrayLike, edges: ArrayLike, weights: ArrayLike) -> None:
        regions = check_labels(regions, "regions", allow_bool=False)
        count = int(regions.max()) + 1 if regions.size else 0
        if count > regions.size or (count and regions.min() < 0) or np.unique(regions).size < count:
            raise ValueError(f"`regions` must hold all numbers from 0 to {count - 1}, and no other")
        index = index_dtype(regions.size)
        first, second = check_pairs(edges, count).astype(index).T
        weights = check_ordered(weights, "weights", shape=first.shape)
        if (weights < 0).any():
            raise ValueError(f"`weights` must not be negative, got {weights.min()}")
        self._link(regions.astype(index), count, Edges(first.copy(), second.copy(), weights))

    def _link(self, regions: Array, count: int, edges: Edges, background: bool = False) -> None:
        if count > 1:
            self._assemble(regions, merge_in_order(count, edges), True, background)
        else:
            no_edges = Edges(*(column[:0] for column in edges))
            self._assemble(regions, Merges(np.zeros(count, int), no_edges), False, background)

    def _assemble(self, regions: Array, merges: Merges, fuse: bool, background: bool) -> None:
        """Number the nodes. With `background`, an extra root holds the pixels of region -1."""
        first, second, levels = merges.edges
        parent, nodes = merges.parent, np.arange(levels.size, dtype=merges.parent.dtype)
        if fuse:
            parent, levels, nodes = fuse_ties(merges)
        if background:
            parent, levels = np.append(0, parent + 1), np.append(np.inf, levels)
            parent[1:2], nodes = 0, nodes + 1
        index = index_dtype(max(parent.size, regions.size))
        node_map = np.add(regions, levels.size, dtype=index)
        if background:
            node_map[regions < 0] = 0
        level = np.concatenate([levels, np.zeros(parent.size - levels.size, levels.dtype)])
        self._hold(parent.astype(index, copy=False), level, node_map)
        edges = np.empty((nodes.size, 2), index)
        for column, ends in enumerate((first, second)):
            np.add(ends, levels.size, out=edges[:, column], dtype=index)
        self._hold_edges(edges, nodes.astype(index, copy=False))

    def _hold_edges(self, edges: Array, merges: Array) -> None:
        self._edges, self._merges = edges, merges
        edges.setflags(write=False)
        merges.setflags(write=False)

    @classmethod
    def _from_graph(
        cls, regions: Array, count: int, edges: Edges, *, background: bool = False
    ) -> "Hierarchy":
        """Take a builder's graph without checking it."""
        hierarchy = cls.__new__(cls)
        hierarchy._link(regions, count, edges, background)
        return hierarchy

    @classmethod
    def _from_merges(cls, regions: Array, merges: Merges) -> "Hierarchy":
        """Take a builder's binary tree, and keep it binary."""
        hierarchy = cls.__new__(cls)
        hierarchy._assemble(regions, merges, False, False)
        return hierarchy

    @property
    def edges(self) -> Array:
        """The spanning tree, as pairs of leaves. The edge that merges last comes first."""
        return self._edges.view()

    @property
    def merges(self) -> Array:
        """For each edge, the node in which its leaves meet."""
        return self._merges.view()

    @property
    def n_leaves(self) -> int:
        """The number of the finest regions."""
        is_blank = len(self) == 0 or (len(self) == 1 and self._level[0] > 0)
        return 0 if is_blank else len(self._edges) + 1

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "edges": self._edges, "merges": self._merges}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        edges, merges = check_pairs(state["edges"], len(self)), check_image(state["merges"])
        inner = len(self) - len(edges) - 1
        if merges.shape != edges.shape[:1] or (
            edges.size
            and not 0
            <= merges.min()
            <= max(merges.max(), self._parent.max())
            < inner
            <= edges.min()
        ):
            raise ValueError("this hierarchy is damaged: its `edges` do not fit its nodes")
        self._hold_edges(edges.astype(self._parent.dtype), merges.astype(self._parent.dtype))

    def _preview(self, window: tuple[Any, ...]) -> Array:
        """Give each region of a coarse cut a grey that differs from those of its neighbours."""
        if self.n_leaves == 0:
            return super()._preview(window)
        removed = min(self.n_leaves, 24) - 1
        labels = cut_top_edges(self._parent, self._edges, self._merges, self.n_leaves, removed)
        return np.asarray(labels.take(self._node_map[window]) * 0.618 % 1)

    def _paint_leaves(self, labels: Array) -> Array:
        """Make the image with a label for each leaf, and 0 for the background."""
        inner = np.zeros(len(self) - labels.size, labels.dtype)
        return gather(np.concatenate([inner, labels]), self._node_map)

    def _count_above(self, threshold: float) -> int:
        """Count the edges above a level."""
        low, high = 0, len(self._merges)
        while low < high:
            middle = (low + high) // 2
            if self._level[self._merges[middle]].item() > threshold:
                low = middle + 1
            else:
                high = middle
        return low

    def cut(
        self,
        *,
        n_regions: int | None = None,
        threshold: float | None = None,
        markers: ArrayLike | None = None,
    ) -> Array:
        """Give one partition. Pass exactly one of the arguments.

        It takes one pass over the nodes and one over the pixels.

        Parameters
        ----------
        n_regions : int, optional
            Exactly this many regions, also among merges of equal level. Cuts by
            different numbers nest.
        threshold : float, optional
            Make all merges up to and including this level.
        markers : array_like of int, optional
            Non-zero labels on some pixels. Merges are made in their order, except
            those that would join different labels. One leaf cannot hold two.

        Returns
        -------
        labels : ndarray of int
            From 1, in the order of each region's first leaf; or the labels of
            `markers`. The background of a `cluster_tree` is 0.
        """
        if sum(given is not None for given in (n_regions, threshold, markers)) != 1:
            raise ValueError("give exactly one of `n_regions`, `threshold` and `markers`")
        if markers is not None:
            seeds = check_marker_labels(markers)
            check_shape(seeds, "markers", self._node_map.shape)
            arrays = self._edges, len(self) - self.n_leaves, self._node_map
            return self._paint_leaves(cut_by_markers(*arrays, seeds))
        if threshold is not None:
            removed = self._count_above(check_number(threshold, "threshold"))
        else:
            removed = check_integer(n_regions, "n_regions", minimum=1) - 1
            if removed >= self.n_leaves:
                raise ValueError(
                    f"`n_regions` must be at most the {self.n_leaves} leaves of this hierarchy, "
                    f"got {n_regions}"
                )
        labels = cut_top_edges(self._parent, self._edges, self._merges, self.n_leaves, removed)
        return gather(labels, self._node_map)


def check_pairs(edges: ArrayLike, count: int) -> Array:
    """Check a list of pairs of numbers below `count`."""
    pairs = as_numbers(edges, "edges")
    if pairs.size == 0:
        return np.zeros((0, 2), int)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise ValueError(f"`edges` must be pairs of integers, got {pairs.shape} of {pairs.dtype}")
    if not 0 <= pairs.min() <= pairs.max() < count:
        raise ValueError(f"`edges` must hold numbers from 0 to {count - 1}")
    return pairs


def check_hierarchy(value: Any, name: str = "hierarchy") -> Hierarchy:
    """Refuse anything but a hierarchy."""
    if not isinstance(value, Hierarchy):
        raise TypeError(f"`{name}` must be a morphokit.graph.Hierarchy, got {type(value).__name__}")
    return value
