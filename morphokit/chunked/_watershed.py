"""The marker watershed, as a reconstruction and then a descent.

The level at which the flood reaches each pixel is a reconstruction. From there on, every pixel
has one successor, which leads to its marker; only the chains that leave a chunk need the solve.
Levels are reversed keys here, so higher is earlier, and 0 is never.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import segmentation
from .._core.arrays import index_dtype
from .._core.checks import check_binary, check_image, refuse_nan
from .._core.jit import kernel
from .._core.keys import to_keys
from .._core.neighbors import lenient_connectivity, unit_offsets
from .._core.typing import Array
from .._kernels.labeling import find_components
from .._kernels.union_find import find, number_sets, unite_pairs
from ..segmentation._watershed import check_markers
from ._bottlenecks import Summary, settle, spread, summarize_seeds
from ._gaps import split_lazily
from ._layout import Block, Layout
from ._passes import Lazy, Round, check_arrays, is_masked, run, sample

_HALO, _PIXEL, _MARKER = range(3)
_NO_EXIT = np.iinfo(np.int64).max


def _relief(chunk: Array, markers: Array, mask: Array | None = None) -> tuple[Array, Array, Array]:
    """Give the seed and the mask of the reconstruction, and the markers."""
    image, inside = check_image(chunk), None if mask is None else check_binary(mask, "mask")
    refuse_nan(image, "image", inside)
    labels, keys = check_markers(markers, image, inside), to_keys(image, True)
    wide = (
        np.maximum(keys, 1)
        if keys.itemsize == 8
        else np.add(keys, 1, dtype=f"u{2 * keys.itemsize}")
    )
    wide = wide if inside is None else wide * (inside != 0)
    return wide * (labels != 0), wide, labels


def _summarize_levels(near: int, block: Block, *chunks: Array) -> Summary:
    seed, relief, _ = _relief(*chunks)
    return summarize_seeds(block, seed, relief, near)


def _with_halos(layout: Layout, values: Array) -> list[Any]:
    halos = ([(window, nodes, values[nodes]) for window, nodes in halo] for halo in layout.halos())
    return list(zip(layout.split(values), halos, strict=True))


def _solve_levels(near: int, layout: Layout, summaries: list[Summary]) -> list[Any]:
    return _with_halos(layout, settle(near, 1, layout, summaries))


@kernel
def _descend(levels: Array, kinds: Array, steps: Array, after: Array, flat: Array) -> None:
    for p in range(levels.size):
        best, after[p] = levels[p], p
        if kinds[p] == _PIXEL and best:
            way = 0
            for step in steps:
                way = step if levels[p + step] > best else way
                best = max(best, levels[p + step])
            after[p], flat[p] = p + way, way == 0


@kernel
def _find_exits(
    levels: Array, kinds: Array, steps: Array, pieces: Array, flats: Array, exits: Array
) -> None:
    for p in flats:
        for step in steps:
            q = p + step
            if pieces[q] == 0 and kinds[q] != _HALO and levels[q] == levels[p]:
                exits[pieces[p]] = min(exits[pieces[p]], q)


@kernel
def _to_ends(after: Array) -> None:
    for p in range(after.size):
        after[p] = find(after, p)


class _Descent(NamedTuple):
    """On the chunk padded by 1: where each cell's chain ends, the rim, and the open plateaus.

    A chain ends at a marker, in the halo, or at the rim pixel that stands for an open plateau.
    """

    ends: Array
    labels: Array
    rim: Array
    is_flat: Array
    exits: Array


def _descent(near: int, block: Block, answer: Any, chunks: Any) -> _Descent:
    seed, relief, markers = _relief(*chunks)
    levels, kinds = (
        np.pad(spread(block, answer[0], seed, relief, near), 1),
        np.pad(np.add(markers != 0, _PIXEL, dtype=np.uint8), 1),
    )
    for window, _, values in answer[1]:
        levels[window] = values
    arrays = levels.ravel(), kinds.ravel(), unit_offsets(kinds.ndim, near) @ kinds.strides
    after, flat = np.empty(kinds.size, index_dtype(kinds.size)), np.zeros(kinds.shape, bool)
    _descend(*arrays, after, flat.ravel())
    parts, flats = find_components(flat, near), np.flatnonzero(flat)
    pieces, exits = (
        parts.paint(np.arange(parts.total + 1, dtype=after.dtype)).ravel(),
        np.full(parts.total + 1, _NO_EXIT),
    )
    _find_exits(*arrays, pieces, flats, exits)
    rim = np.ravel_multi_index(tuple(block.rim_pixels() + 1), kinds.shape)
    goals = exits.copy()
    goals[pieces[rim]] = rim
    after[flats] = goals[pieces[flats]]
    _to_ends(after)
    return _Descent(after, np.pad(markers, 1), rim, pieces[rim] > 0, exits[pieces[rim]])


def _summarize_chains(near: int, block: Block, answer: Any, *chunks: Array) -> Any:
    found = _descent(near, block, answer, chunks)
    # Nodes of the halo go by their numbers, and those of the rim by -2 - their place in it.
    names = np.full(found.labels.shape, -1)
    for window, nodes, _ in answer[1]:
        names[window] = nodes
    names.ravel()[found.rim[found.is_flat]] = -2 - np.flatnonzero(found.is_flat)
    has_exit = found.is_flat & (found.exits != _NO_EXIT)
    ways = np.where(has_exit, found.exits, found.rim)
    places = block.in_whole(np.array(np.unravel_index(ways, names.shape)) - 1)
    ends, out = found.ends[found.rim], found.ends[ways]
    places[found.is_flat & ~has_exit] = _NO_EXIT
    return (
        names.take(ends),
        names.take(out),
        found.labels.take(out),
        places,
        found.is_flat,
        answer[0],
    )


def _solve_chains(near: int, layout: Layout, summaries: list[Any]) -> list[Any]:
    own, after, labels, places, is_flat, levels = map(np.concatenate, zip(*summaries, strict=True))
    nodes, firsts = np.arange(layout.size), np.repeat(layout.bounds[:-1], np.diff(layout.bounds))
    own, after = (np.where(x < -1, firsts - 2 - x, x) for x in (own, after))
    sets, plateaus, ways = nodes.copy(), [flats := np.flatnonzero(is_flat)], [flats]
    unite_pairs(sets, flats, own[flats])
    for a, b in layout.pairs(near):
        unite_pairs(sets, a[both := is_flat[a] & is_flat[b]], b[both].astype(a.dtype))
        for inner, outer in (a, b), (b, a):
            leaves = is_flat[inner] & ~is_flat[outer] & (levels[inner] == levels[outer])
            plateaus.append(inner[leaves])
            ways.append(outer[leaves])
    first = np.full(number_sets(sets, 0), _NO_EXIT)
    groups, offers, chosen = (
        sets[np.concatenate(plateaus)],
        np.concatenate(ways),
        np.zeros_like(first),
    )
    np.minimum.at(first, groups, places[offers])
    wins = places[offers] == first[groups]
    chosen[groups[wins]] = offers[wins]
    labels[flats], after[flats] = labels[chosen[sets[flats]]], after[chosen[sets[flats]]]
    after = np.where(after < 0, nodes, after)
    _to_ends(after)
    return _with_halos(layout, labels[after])


def _finish(near: int, block: Block, levels: Any, answer: Any, *chunks: Array) -> Array:
    found = _descent(near, block, levels, chunks)
    found.labels.ravel()[found.rim] = answer[0]
    for window, _, values in answer[1]:
        found.labels[window] = values
    return np.asarray(
        found.labels.take(
            found.ends.reshape(found.labels.shape)[(slice(1, -1),) * len(block.shape)]
        )
    )


def watershed(image: Lazy, markers: Lazy, connectivity: int = 1, *, mask: Lazy = None) -> Lazy:
    """Apply `morphokit.segmentation.watershed` to Dask arrays, in three passes.

    If no two values are equal, the result is the same. Otherwise it follows a rule that does not
    depend on the chunks. A pixel takes the label of the neighbour that the flood reaches at the
    lowest level, the first of equals: nearest, and then in raster order. Connected pixels that have
    no lower neighbour go together to the first pixel, in raster order, that adjoins them at their
    level. So a plateau between two markers goes whole to one, where in memory they share it.

    Parameters
    ----------
    image, markers, mask
        As in memory, all as arrays. The two greatest values of a 64-bit integer type tie.
    connectivity : int, optional
        Neighbours differ along at most this many axes.

    Examples
    --------
    >>> import dask.array as da
    >>> watershed(da.from_array([0, 5, 1, 2, 9, 3], chunks=2), [1, 0, 0, 0, 0, 2]).compute()
    array([1, 1, 1, 1, 2, 2])
    """
    if np.ndim(markers) == 0:
        raise ValueError(f"in chunks, `markers` must be an array of labels, got {markers!r}")
    arrays = check_arrays(image=image, markers=markers, **({} if mask is None else {"mask": mask}))
    if is_masked(arrays[0]):
        image, gaps = split_lazily(arrays[0])
        outside = split_lazily(arrays[0], mask)[1].absent
        return gaps.blank(watershed(image, arrays[1], connectivity, mask=~outside))
    near, dtype = (
        lenient_connectivity(connectivity, arrays[0].ndim),
        segmentation.watershed(sample(arrays[0]), sample(arrays[1])).dtype,
    )
    rounds = [
        Round(partial(_summarize_levels, near), partial(_solve_levels, near)),
        Round(partial(_summarize_chains, near), partial(_solve_chains, near)),
    ]
    return run("watershed", arrays, rounds, partial(_finish, near), dtype)[0]
