"""Area opening and closing, straight from the max-trees of the slabs.

A component that is large within its slab is large. So only the small nodes at
the seams, and their first large ancestors, need to be merged across slabs.
"""

import itertools
from typing import NamedTuple

import numpy as np

from .._core.arrays import bits, readonly
from .._core.jit import kernel
from .._core.keys import from_keys
from .._core.neighbors import unit_offsets
from .._core.threads import run_tasks
from .._core.typing import Array
from .gather import gather
from .tree_flooding import AREA, PARENT, RANK, flood_tree
from .tree_merging import merge_forest, seam_edges, slab_rows

# A node's fate is the rank that its pixels get, or ``_PENDING - k`` if seam node k decides.
_UNKNOWN, _PENDING = -1, -2


@kernel
def _list_seam_nodes(nodes: Array, threshold: int, ends: Array, fate: Array, listed: Array) -> int:
    """List the nodes at the `ends` and their ancestors up to a large one, and number the ends."""
    count = 0
    for i in range(ends.size):
        node = ends[i]
        while node >= 0 and fate[node] == _UNKNOWN:
            fate[node], listed[count] = _PENDING - count, node
            count += 1
            node = nodes[node, PARENT] if nodes[node, AREA] < threshold else -1
        ends[i] = _PENDING - fate[ends[i]]
    return count


@kernel
def _decide(nodes: Array, threshold: int, fate: Array) -> None:
    """Give the large nodes and the root their rank, and small ones the fate of their parent."""
    for node in range(len(nodes)):
        stays = (nodes[node, AREA] >= threshold) | (nodes[node, PARENT] < 0) & (
            fate[node] == _UNKNOWN
        )
        fate[node] = nodes[node, RANK] if stays else fate[node]
    # Paths are filled in as they are climbed, so each node is passed only twice.
    for first in range(len(nodes)):
        top = node = first
        while fate[top] == _UNKNOWN:
            top = nodes[top, PARENT]
        while node != top:
            fate[node], node = fate[top], nodes[node, PARENT]


@kernel
def _paint(
    node_map: Array, fate: Array, levels: Array, out: Array, pending: Array, owners: Array
) -> int:
    """Paint the pixels whose fate is known, and list the others; `node_map` holds ``~node``."""
    count = 0
    for p in range(out.size):
        rank = fate[~node_map[p]]
        if rank >= 0:
            out[p] = levels[rank]
        else:
            pending[count], owners[count] = p, _PENDING - rank
            count += 1
    return count


@kernel
def _paint_pending(pending: Array, owners: Array, levels: Array, out: Array) -> None:
    for i in range(pending.size):
        out[pending[i]] = levels[owners[i]]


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
    """Filter the pixels of a slab that no other slab can affect, and describe the rest."""
    pixels, nodes, keys = flood_tree(image, offsets, reverse)
    fate, listed = np.full(len(nodes), _UNKNOWN, nodes.dtype), np.empty(len(nodes), nodes.dtype)
    ends = ~np.ascontiguousarray(pixels[[] if alone else [0, -1]])
    listed = listed[: _list_seam_nodes(nodes, threshold, ends.ravel(), fate, listed)]
    below, rank, area = nodes.take(listed, axis=0).T
    own = np.arange(listed.size, dtype=nodes.dtype)
    parent = np.where((area < threshold) & (below >= 0), _PENDING - fate.take(below), own)
    _decide(nodes, threshold, fate)
    node_map, levels = pixels.flatten(), readonly(bits(from_keys(keys, image.dtype, reverse)))
    pending = np.empty_like(node_map)
    count = _paint(node_map, fate, levels, bits(out).ravel(), pending, node_map)
    if alone:
        return None
    own_area = area - np.bincount(parent, area * (parent != own), listed.size)
    return _Seams(
        parent, keys.take(rank), own_area, ends, pending[:count].copy(), node_map[:count].copy()
    )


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
    levels = bits(gather(from_keys(keys, image.dtype, reverse), number))

    def finish(k: int) -> None:
        _paint_pending(
            seams[k].pixels, seams[k].owners, levels[starts[k] :], bits(out[slabs[k]]).ravel()
        )

    run_tasks(finish, len(slabs))
    return out
