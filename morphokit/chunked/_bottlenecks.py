"""Settle, on the boundary graph, the level at which each rim pixel joins what is large or seeded.

Values are unsigned keys, and higher is better. A chunk's max-tree shrinks to a few edges that keep
the best pass between any two of its rim pixels. An edge to the *source* stands for a seed or for a
component that is large enough. Kruskal's algorithm then takes all the edges from high to low.
"""

from typing import Any, NamedTuple

import numpy as np

from .._core.jit import kernel
from .._core.neighbors import unit_offsets
from .._core.ranks import sort_pixels
from .._core.threads import STEP_BUDGET
from .._core.typing import Array
from .._kernels.component_tree import build_tree
from .._kernels.labeling import find_components
from .._kernels.reconstruction import reconstruct
from .._kernels.tree_walks import MAX, SUM, accumulate, own_areas
from .._kernels.union_find import find
from ._layout import Block, Layout

_SOURCE = -1


class Summary(NamedTuple):
    """A graph whose first nodes are the rim, with its keys, and the range of the chunk's keys."""

    keys: Array
    areas: Array
    ends: Array
    levels: Array
    extremes: Array


@kernel
def _link_rim(parent: Array, nodes: Array, held: Array, ends: Array, at: Array) -> int:
    # held[node] is a rim pixel inside the node. A second one to arrive there makes an edge.
    count = 0
    for k in range(-nodes.size, parent.size - 1):
        child = parent.size - 1 - k
        pixel, node = (
            (k + nodes.size, nodes[k + nodes.size]) if k < 0 else (held[child], parent[child])
        )
        if pixel >= 0 and held[node] < 0:
            held[node] = pixel
        elif pixel >= 0:
            ends[count, 0], ends[count, 1], at[count] = pixel, held[node], node
            count += 1
    return count


def _to_source(count: int) -> Array:
    return np.column_stack([np.arange(count), np.full(count, _SOURCE)])


def summarize_seeds(block: Block, seed: Array, mask: Array, connectivity: int) -> Summary:
    """Shrink a chunk of a reconstruction by dilation."""
    # Only a path that is higher than the chunk's own result can bring a rim pixel more. So only
    # the pixels with room to rise matter, and of those only the components that reach the rim.
    own, rim = (
        reconstruct(seed, mask, unit_offsets(mask.ndim, connectivity), dilate=True),
        block.rim_indices(),
    )
    room = find_components(mask > own, connectivity)
    reaches = np.zeros(room.total + 1, mask.dtype)
    reaches[room.at(rim)], reaches[0] = 1, 0
    parent, level, node_map = build_tree(mask * room.paint(reaches), connectivity, False)
    nodes, best = node_map.take(rim), own.take(rim)
    ends, at = np.empty((nodes.size, 2), np.int64), np.empty(nodes.size, np.int64)
    count = _link_rim(parent, nodes, np.full(parent.size, -1), ends, at)
    useful = np.flatnonzero(level[at[:count]] > best[ends[:count]].min(axis=1))
    ends, levels = (
        np.concatenate([ends[useful], _to_source(nodes.size)]),
        np.append(level[at[useful]], best),
    )
    return Summary(
        mask.take(rim),
        np.zeros(nodes.size, np.int64),
        ends,
        levels,
        np.array([mask.min(), mask.max()]),
    )


def summarize_areas(block: Block, mask: Array, connectivity: int, threshold: int) -> Summary:
    """Shrink a chunk of an area opening to the small components that touch its rim."""
    parent, level, node_map = build_tree(mask, connectivity, False)
    areas = accumulate(parent, own_areas(node_map, parent.size).astype(np.int64), SUM)
    nodes = block.rim(node_map)
    touches = np.zeros(parent.size, np.uint8)
    touches[nodes] = 1
    small = np.flatnonzero(accumulate(parent, touches, MAX) & (areas < threshold))
    children = small[small > 0]
    np.subtract.at(areas, parent[children], areas[children])  # those bring their own pixels
    number = np.full(parent.size, _SOURCE)
    number[small] = nodes.size + np.arange(small.size)
    above = np.append(nodes, parent[small])
    ends = np.column_stack([np.arange(above.size), number[above]])
    return Summary(
        level[nodes],
        np.append(np.zeros(nodes.size, np.int64), areas[small]),
        ends,
        level[above],
        level[[0, -1]],
    )


@kernel
def _join(
    ends: Array,
    levels: Array,
    order: Array,
    threshold: int,
    sets: Array,
    areas: Array,
    ring: Array,
    out: Array,
) -> None:
    # The members of a set that is still too small form a ring. They get the level that ends that.
    for edge in order:
        a, b = find(sets, ends[edge, 0]), find(sets, ends[edge, 1])
        if a == b:
            continue
        total = min(areas[a] + areas[b], threshold)
        if total < threshold:
            ring[a], ring[b] = ring[b], ring[a]
        for root in (a, b):
            node = root
            while areas[root] < threshold == total:
                out[node], node = levels[edge], ring[node]
                if node == root:
                    break
        sets[min(a, b)], areas[max(a, b)] = max(a, b), total


def settle(connectivity: int, threshold: int, layout: Layout, summaries: list[Summary]) -> Array:
    """Give each rim pixel its level; 0 if it has none."""
    keys = np.concatenate([summary.keys for summary in summaries])
    areas, ends, levels, total = [np.zeros(keys.size, np.int64)], [], [], keys.size
    for summary, first in zip(summaries, layout.bounds, strict=False):
        rim, more = summary.keys.size, summary.areas[summary.keys.size :]
        numbers = np.concatenate([first + np.arange(rim), total + np.arange(more.size), [_SOURCE]])
        ends.append(numbers[summary.ends])
        levels.append(summary.levels)
        areas.append(more)
        total += more.size
    for a, b in layout.pairs(connectivity):
        ends.append(np.column_stack([a, b]))
        levels.append(np.minimum(keys[a], keys[b]))
    edges, heights = np.concatenate(ends, dtype=np.int64), np.concatenate(levels)
    edges[edges == _SOURCE] = total
    order = sort_pixels(heights, True)[0] if heights.size else np.zeros(0, int)
    state = np.arange(total + 1), np.concatenate([*areas, [threshold]]), np.arange(total + 1)
    out = np.zeros(total + 1, keys.dtype)
    for start in range(0, order.size, STEP_BUDGET):
        _join(edges, heights, order[start : start + STEP_BUDGET], threshold, *state, out)
    return out[: keys.size]


def answer_rims(
    connectivity: int, threshold: int, layout: Layout, summaries: list[Summary]
) -> list[Any]:
    """Give each chunk the levels of its rim, and the range of the whole image's keys."""
    extremes = np.sort(np.concatenate([summary.extremes for summary in summaries]))[[0, -1]]
    return [
        (rim, extremes) for rim in layout.split(settle(connectivity, threshold, layout, summaries))
    ]


def spread(block: Block, rim: Array, seed: Array, mask: Array, connectivity: int) -> Array:
    """Reconstruct a chunk, knowing the final levels of its rim."""
    seed = seed.copy()
    seed.ravel()[block.rim_indices()] = rim
    return reconstruct(seed, mask, unit_offsets(mask.ndim, connectivity), dilate=True)
