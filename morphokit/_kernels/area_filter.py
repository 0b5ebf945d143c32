"""Area opening and closing, straight from the max-trees of the slabs.

A component that is large within its slab is large. So only the small nodes at
the seams, and their first large ancestors, need to be merged across slabs.
"""

import itertools
from typing import NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.keys import from_keys
from .._core.neighbors import unit_offsets
from .._core.threads import run_tasks
from .._core.typing import Array
from .gather import gather
from .tree_flooding import AREA, PARENT, RANK, flood_tree
from .tree_merging import merge_forest, seam_edges, slab_rows


@kernel
def _find_keepers(nodes: Array, threshold: int, keeper: Array) -> None:
    """Set each keeper that is -1 to that of the first ancestor with one, or large, or root."""
    # Paths are filled in as they are climbed, so each node is passed only twice.
    for first in range(len(nodes)):
        top = first
        while keeper[top] < 0 and nodes[top, AREA] < threshold and nodes[top, PARENT] >= 0:
            top = nodes[top, PARENT]
        if keeper[top] < 0:
            keeper[top] = top
        node = first
        while node != top:
            keeper[node] = keeper[top]
            node = nodes[node, PARENT]


@kernel
def _mark_open_nodes(nodes: Array, threshold: int, starts: Array, keeper: Array) -> None:
    """Make the `starts` and their ancestors, up to the first large one, their own keepers."""
    for i in range(starts.size):
        node = starts[i]
        while node >= 0 and keeper[node] < 0:
            keeper[node] = node
            node = nodes[node, PARENT] if nodes[node, AREA] < threshold else -1


@kernel
def _lower_small(parent: Array, area: Array, threshold: int, keys: Array) -> None:
    """Give small nodes the key of their parent, knowing each node's own area."""
    for node in range(parent.size - 1, 0, -1):
        if parent[node] != node:
            area[parent[node]] += area[node]
    for node in range(parent.size):
        if area[node] < threshold:
            keys[node] = keys[parent[node]]


class _Seams(NamedTuple):
    """The nodes of a slab whose fate depends on other slabs, numbered from 0."""

    parent: Array
    keys: Array
    area: Array  # less that of their children among them
    ends: Array  # the node of each pixel in the first row and in the last
    pixels: Array  # flat indices of the pixels that may yet change
    owners: Array  # and the node that decides each


def _filter_slab(
    image: Array, offsets: Array, threshold: int, reverse: bool, alone: bool, out: Array
) -> _Seams | None:
    """Filter a slab as if it were the whole image, and describe what may be wrong."""
    pixels, nodes, keys = flood_tree(image, offsets, reverse)
    node_map, keeper = ~pixels, np.full(len(nodes), -1, nodes.dtype)
    ends = node_map[[0, -1]]
    if not alone:
        _mark_open_nodes(nodes, threshold, ends.ravel(), keeper)
    marked = np.flatnonzero(keeper >= 0)
    _find_keepers(nodes, threshold, keeper)
    gather(from_keys(keys.take(nodes[:, RANK].take(keeper)), image.dtype, reverse), node_map, out)
    if alone:
        return None
    below, area = nodes[marked, PARENT], nodes[marked, AREA]
    small, own = area < threshold, np.arange(marked.size, dtype=nodes.dtype)
    number = np.full(len(nodes), -1, nodes.dtype)
    number[marked] = own
    parent = np.where(small & (below >= 0), number[below], own)
    own_area = area - np.bincount(parent, area * (parent != own), marked.size)
    ends = number[ends]
    number[marked[~small]] = -1
    owners = gather(number.take(keeper), node_map, node_map).ravel()
    pending = np.flatnonzero(owners >= 0)
    return _Seams(parent, keys[nodes[marked, RANK]], own_area, ends, pending, owners[pending])


def area_filter(image: Array, connectivity: int, threshold: int, reverse: bool) -> Array:
    """Remove the peaks, or with `reverse` the pits, of fewer than `threshold` pixels."""
    if image.ndim > 1 and len(image) == 1:
        return area_filter(image[0], connectivity, threshold, reverse)[np.newaxis]
    offsets, slabs = unit_offsets(image.ndim, connectivity), slab_rows(image.shape)
    out, threshold, alone = np.empty_like(image), min(threshold, image.size), len(slabs) == 1

    def filter_slab(number: int) -> _Seams | None:
        rows = slabs[number]
        return _filter_slab(image[rows], offsets, threshold, reverse, alone, out[rows])

    seams = [seam for seam in run_tasks(filter_slab, len(slabs)) if seam is not None]
    if not seams:
        return out
    starts = np.cumsum([0] + [seam.parent.size for seam in seams])
    ends = [seam.ends + start for seam, start in zip(seams, starts, strict=False)]
    edges = [seam_edges(a[1], b[0], connectivity) for a, b in itertools.pairwise(ends)]
    parent, keys, number = merge_forest(
        np.concatenate([seam.parent + start for seam, start in zip(seams, starts, strict=False)]),
        np.concatenate([seam.keys for seam in seams]),
        np.concatenate(edges),
    )
    area = np.bincount(number, np.concatenate([seam.area for seam in seams]))
    _lower_small(parent, area, threshold, keys)
    levels = from_keys(keys, image.dtype, reverse)[number]
    for rows, seam, start in zip(slabs, seams, starts, strict=False):
        out[rows].put(seam.pixels, levels[start:][seam.owners])
    return out
