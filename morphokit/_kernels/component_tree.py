"""Max-trees and min-trees: of slabs side by side and then merged, or of the whole image."""

import numpy as np

from .._core.arrays import index_dtype
from .._core.keys import copy_keys, from_keys, key_range
from .._core.threads import run_tasks
from .._core.typing import Array
from .gather import gather
from .tree_merging import merge_forest, seam_edges, slab_rows
from .tree_sweep import sweep_tree

# With more levels, the slabs have so many nodes that merging them costs more than it saves.
_MAX_LEVELS_FOR_SLABS = 4096


def _merge_slab_trees(
    image: Array, connectivity: int, reverse: bool, slabs: list[slice], node_map: Array
) -> tuple[Array, Array]:
    """Give the parents and keys of the nodes, and fill in `node_map`."""

    def build(number: int) -> tuple[Array, Array]:
        rows = slabs[number]
        keys = copy_keys(image[rows], reverse)
        return sweep_tree(keys, connectivity, [slice(None)], node_map[rows])

    trees = run_tasks(build, len(slabs))
    starts = np.cumsum([0] + [len(parent) for parent, _ in trees]).tolist()
    parent = np.concatenate([own + start for (own, _), start in zip(trees, starts, strict=False)])
    keys = np.concatenate([own for _, own in trees])
    del trees
    edges = []
    for number, slab in enumerate(slabs[1:]):
        above = node_map[slab.start - 1] + starts[number]
        below = node_map[slab.start] + starts[number + 1]
        edges.append(seam_edges(above, below, connectivity))
    merged = merge_forest(parent, keys, np.concatenate(edges))
    numbers = merged.number.astype(node_map.dtype, copy=False)

    def renumber(number: int) -> None:
        own = node_map[slabs[number]]
        gather(numbers[starts[number] :], own, own)

    run_tasks(renumber, len(slabs))
    return merged.parent.astype(node_map.dtype, copy=False), merged.keys


def build_tree(image: Array, connectivity: int, reverse: bool) -> tuple[Array, Array, Array]:
    """Give the parents, the levels and the node of each pixel of a non-empty image.

    Nodes are numbered by level, from the root on, and then by their first own
    pixel in raster order. So the result does not depend on the slabs.
    """
    if image.ndim > 1 and len(image) == 1:
        parent, level, node_map = build_tree(image[0], connectivity, reverse)
        return parent, level, node_map[np.newaxis]
    slabs = slab_rows(image.shape)
    node_map = np.empty(image.shape, index_dtype(image.size))
    low, high = key_range(image)
    if len(slabs) > 2 and high - low < _MAX_LEVELS_FOR_SLABS:
        parent, keys = _merge_slab_trees(image, connectivity, reverse, slabs, node_map)
    else:
        parent, keys = sweep_tree(copy_keys(image, reverse), connectivity, slabs, node_map)
    return parent, from_keys(keys, image.dtype, reverse), node_map
