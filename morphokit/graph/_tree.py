"""The one tree type."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import index_dtype
from .._core.checks import check_choice, check_image
from .._core.typing import Array
from .._kernels.gather import gather
from .._kernels.tree_walks import (
    MAX,
    MIN,
    SUM,
    accumulate,
    nearest_kept,
    own_areas,
    propagate,
    spans,
)

_PICKLE_VERSION = 1


class Tree:
    """Nested regions of an image, one node each.

    Build one with `max_tree` or `min_tree`, measure its nodes with `attribute`,
    and turn a choice of nodes back into an image with `filter`. A tree cannot be
    changed, and it can be pickled.

    Parameters
    ----------
    parent : array_like of int
        The parent of each node. The root is node 0 and its own parent; every
        other node comes after its parent.
    level : array_like
        The grey level of each node.
    node_map : array_like of int
        For each pixel, the smallest node that holds it.

    Examples
    --------
    >>> from morphokit import graph
    >>> tree = graph.max_tree([0, 5, 0, 3, 4, 3])
    >>> tree.parent, tree.level
    (array([0, 0, 1, 0], dtype=int32), array([0, 3, 4, 5]))
    >>> tree.filter(tree.attribute("area") >= 2)
    array([0, 0, 0, 3, 3, 3])
    """

    __slots__ = ("_level", "_node_map", "_parent")

    def __init__(self, parent: ArrayLike, level: ArrayLike, node_map: ArrayLike) -> None:
        parent, node_map = check_image(parent, "parent"), check_image(node_map, "node_map")
        level = check_image(level, "level", shape=(parent.size,))
        for name, array in ("parent", parent), ("node_map", node_map):
            if array.dtype.kind not in "iu":
                raise TypeError(f"`{name}` must hold integers, got dtype {array.dtype}")
            if array.size and not 0 <= array.min() <= array.max() < parent.size:
                raise ValueError(f"`{name}` must hold node numbers from 0 to {parent.size - 1}")
        if parent.ndim != 1 or (parent >= np.maximum(np.arange(parent.size), 1)).any():
            raise ValueError("`parent` must be 1-D, with parent[0] == 0 and then parent[i] < i")
        index = index_dtype(max(parent.size, node_map.size))
        self._hold(parent.astype(index), level.copy(), node_map.astype(index))

    @classmethod
    def _adopt(cls, parent: Array, level: Array, node_map: Array) -> "Tree":
        """Take over a builder's arrays, without checking or copying them."""
        tree = cls.__new__(cls)
        tree._hold(parent, level, node_map)
        return tree

    def _hold(self, parent: Array, level: Array, node_map: Array) -> None:
        # Kernels trust these indices, so they must not change.
        self._parent, self._level, self._node_map = parent, level, node_map
        for array in parent, level, node_map:
            array.setflags(write=False)

    @property
    def parent(self) -> Array:
        """The parent of each node. The root comes first, and ``parent[i] <= i``."""
        return self._parent.view()

    @property
    def level(self) -> Array:
        """The grey level of each node."""
        return self._level.view()

    @property
    def node_map(self) -> Array:
        """For each pixel, the smallest node that holds it."""
        return self._node_map.view()

    def __len__(self) -> int:
        return self._parent.size

    def __repr__(self) -> str:
        return f"<Tree of {len(self)} nodes on a {self._node_map.shape} {self._level.dtype} image>"

    def __getstate__(self) -> dict[str, Any]:
        arrays = {"parent": self._parent, "level": self._level, "node_map": self._node_map}
        return {"version": _PICKLE_VERSION, **arrays}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(
                f"this tree is stored in format {state['version']}, but only format "
                f"{_PICKLE_VERSION} is known; upgrade morphokit"
            )
        Tree.__init__(self, state["parent"], state["level"], state["node_map"])

    def _per_node(self, values: ArrayLike, name: str) -> Array:
        array = check_image(values, name)
        if array.shape != self._parent.shape:
            raise ValueError(
                f"`{name}` must have one entry for each of the {len(self)} nodes, "
                f"got shape {array.shape}"
            )
        return array

    def attribute(self, name: str) -> Array:
        """Measure every node, in linear time.

        Parameters
        ----------
        name : {"area", "diameter"}
            The number of pixels, or the longest side of the bounding box.

        Returns
        -------
        values : ndarray
            One value per node.
        """
        check_choice(name, "name", ("area", "diameter"))
        if len(self) == 0:
            return np.zeros(0, np.int64)
        if name == "area":
            return accumulate(self._parent, own_areas(self._node_map, len(self)), SUM)
        longest = np.zeros(len(self), np.int64)
        for axis in range(self._node_map.ndim):
            start, stop = spans(self._parent, self._node_map, axis)
            np.maximum(longest, stop - start, out=longest)
        return longest

    def filter(self, keep: ArrayLike, *, rule: str = "direct") -> Array:
        """Give the image in which each removed node has merged into its parent.

        Parameters
        ----------
        keep : array_like of bool
            For each node, whether it should stay. The root always does.
        rule : {"direct", "min", "max"}, optional
            "direct" follows `keep`. "min" also removes all that lies inside a
            removed node. "max" also keeps all that holds a kept node.

        Returns
        -------
        filtered : ndarray
            Of the shape and dtype of the tree's image.
        """
        keep = self._per_node(keep, "keep")
        if keep.dtype != bool:
            raise TypeError(f"`keep` must hold booleans, got dtype {keep.dtype}")
        check_choice(rule, "rule", ("direct", "min", "max"))
        if len(self) == 0:
            return self.reconstruct()
        if rule != "direct":
            flags = keep.astype(np.uint8)
            flags[0] = 1
            walk, operation = (propagate, MIN) if rule == "min" else (accumulate, MAX)
            keep = walk(self._parent, flags, operation).view(bool)
        return self.reconstruct(gather(self._level, nearest_kept(self._parent, keep)))

    def reconstruct(self, values: ArrayLike | None = None) -> Array:
        """Paint a value of each node on its own pixels.

        Parameters
        ----------
        values : array_like, optional
            One value per node. By default the levels, which gives the image back.

        Returns
        -------
        painted : ndarray
            Of the shape of the tree's image and the dtype of `values`.
        """
        table = self._level if values is None else self._per_node(values, "values")
        return gather(table, self._node_map)
