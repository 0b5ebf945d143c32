"""Max-trees and min-trees: slabs flooded side by side, then merged."""

import numpy as np

from .._core.arrays import index_dtype
from .._core.jit import kernel
from .._core.keys import from_keys
from .._core.neighbors import unit_offsets
from .._core.threads import run_tasks
from .._core.typing import Array
from .gather import gather
from .tree_flooding import AREA, PARENT, RANK, flood_tree
from .tree_merging import merge_forest, seam_edges, slab_rows


@kernel
def _number_by_first_pixel(node_map: Array, nodes: Array, parent: Array, rank: Array) -> None:
    """Renumber the nodes as the raster scan meets them; `node_map` holds ``~node``."""
    # A node's new number replaces its area, complemented.
    count = 0
    for p in range(node_map.size):
        node = ~node_map[p]
        is_new = nodes[node, AREA] > 0
        nodes[node, AREA] = ~count if is_new else nodes[node, AREA]
        count += is_new
        node_map[p] = ~nodes[node, AREA]
    for node in range(len(nodes)):
        number, below = ~nodes[node, AREA], nodes[node, PARENT]
        parent[number] = number if below < 0 else ~nodes[below, AREA]
        rank[number] = nodes[node, RANK]


def build_tree(image: Array, connectivity: int, reverse: bool) -> tuple[Array, Array, Array]:
    """Give the parents, the levels and the node of each pixel of a non-empty image.

    Nodes are numbered by level, from the root on, and then by their first own
    pixel in raster order. So the result does not depend on the slabs.
    """
    if image.ndim > 1 and len(image) == 1:
        parent, level, node_map = build_tree(image[0], connectivity, reverse)
        return parent, level, node_map[np.newaxis]
    offsets, slabs = unit_offsets(image.ndim, connectivity), slab_rows(image.shape)
    node_map = np.empty(image.shape, index_dtype(image.size))

    def flood(number: int) -> tuple[Array, Array]:
        pixels, nodes, keys = flood_tree(image[slabs[number]], offsets, reverse)
        own = node_map[slabs[number]]
        own[...] = pixels
        parent, rank = np.empty((2, len(nodes)), node_map.dtype)
        _number_by_first_pixel(own.ravel(), nodes, parent, rank)
        return parent.copy(), keys.take(rank)

    trees = run_tasks(flood, len(slabs))
    starts = np.cumsum([0] + [len(parent) for parent, _ in trees]).tolist()
    parent = np.concatenate([tree[0] + start for tree, start in zip(trees, starts, strict=False)])
    keys = np.concatenate([tree[1] for tree in trees])
    del trees
    edges = [np.empty((0, 2), node_map.dtype)]
    for number, slab in enumerate(slabs[1:]):
        above, below = node_map[slab.start - 1], node_map[slab.start]
        edges.append(seam_edges(above + starts[number], below + starts[number + 1], connectivity))
    merged = merge_forest(parent, keys, np.concatenate(edges))
    numbers = merged.number.astype(node_map.dtype, copy=False)

    def renumber(number: int) -> None:
        own = node_map[slabs[number]]
        gather(numbers[starts[number] :], own, own)

    run_tasks(renumber, len(slabs))
    level = from_keys(merged.keys, image.dtype, reverse)
    return merged.parent.astype(node_map.dtype, copy=False), level, node_map
