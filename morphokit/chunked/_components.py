"""Connected components: label each chunk, and join the labels that meet across a cut."""

from functools import partial
from typing import Any

import numpy as np

from .. import morphology
from .._core.checks import check_integer, check_labels, check_number, check_ordered
from .._core.jit import kernel
from .._core.neighbors import lenient_connectivity
from .._core.typing import Array
from .._kernels.labeling import find_components
from .._kernels.union_find import number_sets, unite_pairs
from ..morphology._label import background_value, holds_background, value_components
from ..morphology._small_objects import largest_removed, tabulate_objects, warn_if_one_label
from ._gaps import split_lazily
from ._layout import Block, Layout
from ._passes import Lazy, Round, check_arrays, run, sample


@kernel
def _first_runs(labels: Array, first: Array) -> None:
    # Labels first appear in their order.
    wanted = 1
    for k in range(labels.size):
        if labels[k] == wanted:
            first[wanted - 1] = k
            wanted += 1


def _joined(connectivity: int, layout: Layout, summaries: list[Any]) -> tuple[Array, int, Array]:
    """Number the sets of all the chunks' components; also give where each chunk's begin."""
    bounds = np.cumsum([0, *(len(measures) for *_, measures in summaries)])
    rims = [
        np.where(rim > 0, rim + (first - 1), -1)
        for (rim, *_), first in zip(summaries, bounds, strict=False)
    ]
    owners, values = np.concatenate(rims), np.concatenate([values for _, values, _ in summaries])
    sets = np.arange(bounds[-1])
    for a, b in layout.pairs(connectivity):
        meet = (values[a] == values[b]) & (owners[a] >= 0)
        unite_pairs(sets, owners[a[meet]], owners[b[meet]])
    return sets, number_sets(sets, 0), bounds[1:-1]


def _components(connectivity: int, background: Any, chunk: Array) -> tuple[Any, Array]:
    return value_components(check_ordered(chunk, "label_image"), connectivity, background)


def _find_firsts(connectivity: int, background: Any, block: Block, chunk: Array) -> Any:
    parts, values = _components(connectivity, background, chunk)
    runs = np.empty(parts.total, np.int64)
    _first_runs(parts.labels, runs)
    first = block.in_whole(np.unravel_index(parts.starts()[runs], block.shape))
    return parts.at(block.rim_indices()), block.rim(values), first


def _number(connectivity: int, dtype: Any, layout: Layout, summaries: list[Any]) -> list[Any]:
    sets, count, cuts = _joined(connectivity, layout, summaries)
    if count > np.iinfo(dtype).max:
        raise ValueError(f"{count} labels do not fit in {dtype}; give `label_image` as integers")
    first, numbers = np.full(count, np.iinfo(np.int64).max), np.empty(count, dtype)
    np.minimum.at(first, sets, np.concatenate([summary[2] for summary in summaries]))
    numbers[np.argsort(first, kind="stable")] = np.arange(1, count + 1)
    return [*(np.insert(part, 0, 0) for part in np.split(numbers[sets], cuts)), count]


def _paint(connectivity: int, background: Any, block: Block, numbers: Array, chunk: Array) -> Array:
    return np.asarray(_components(connectivity, background, chunk)[0].paint(numbers))


def label(
    label_image: Lazy,
    background: float | None = None,
    return_num: bool = False,
    connectivity: int | None = None,
) -> Any:
    """Apply `morphokit.morphology.label` to a Dask array, with the same numbering, in two passes.

    Parameters
    ----------
    label_image, background, return_num, connectivity
        As in memory. A mask may have up to ``2**31 - 1`` components, and other images any number.

    Returns
    -------
    labels : dask.array.Array
        With the chunks of `label_image`.
    num : dask.delayed.Delayed
        Only if `return_num`. Compute both together, so that they share the first pass.

    Examples
    --------
    >>> import dask.array as da
    >>> label(da.from_array([True, True, True, False, True], chunks=2)).compute()
    array([1, 1, 1, 0, 2], dtype=int32)
    """
    image, gaps = split_lazily(check_arrays(label_image=label_image)[0])
    dtype = morphology.label(sample(image), background, connectivity=connectivity).dtype
    by_column = image.ndim == 3 and image.shape[2] == 1 and image.dtype != bool  # as scikit-image
    near = image.ndim if connectivity is None else check_integer(connectivity, "connectivity")
    background = 0 if background is None else check_number(background, "background")
    if gaps:
        if not holds_background(image.dtype, background):
            raise ValueError(
                f"in chunks, `background` must fit the dtype {image.dtype} of a masked array, "
                f"got {background}; convert the array first"
            )
        image = gaps.fill(image, background_value(image.dtype, background))
    options = near, background
    step = Round(partial(_find_firsts, *options), partial(_number, near, dtype))
    labels, count = run(
        "label", [image.T if by_column else image], [step], partial(_paint, *options), dtype
    )
    labels = gaps.blank(labels.T if by_column else labels)
    return (labels, count) if return_num else labels


def _phase(connectivity: int, holes: bool, chunk: Array) -> Any:
    return find_components(
        check_labels(chunk, "ar").astype(bool, copy=False), connectivity, invert=holes
    )


def _measure(connectivity: int, holes: bool, block: Block, chunk: Array) -> Any:
    parts = _phase(connectivity, holes, chunk)
    rim = parts.at(block.rim_indices())
    return rim, rim > 0, parts.areas()[1:]


def _choose(connectivity: int, limit: float, layout: Layout, summaries: list[Any]) -> list[Array]:
    sets, count, cuts = _joined(connectivity, layout, summaries)
    areas = np.bincount(sets, np.concatenate([summary[2] for summary in summaries]), count)
    return [np.insert(part, 0, False) for part in np.split(areas[sets] > limit, cuts)]


def _keep(connectivity: int, holes: bool, block: Block, large: Array, chunk: Array) -> Array:
    return np.asarray(_phase(connectivity, holes, chunk).paint(large ^ holes))


def _count_labels(block: Block, chunk: Array) -> tuple[Array, Array]:
    table = tabulate_objects(check_labels(chunk, "ar"), "ar")
    return table.labels, table.counts


def _choose_labels(limit: float, layout: Layout, summaries: list[Any]) -> list[Array]:
    labels, counts = map(np.concatenate, zip(*summaries, strict=True))
    distinct, which = np.unique(labels, return_inverse=True)
    areas = np.bincount(which, counts)
    if limit != 0:
        warn_if_one_label(distinct, areas)
    return np.split(
        areas[which] > limit,
        np.cumsum([len(x) for x, _ in summaries[:-1]], dtype=int),
    )


def _keep_labels(block: Block, large: Array, chunk: Array) -> Array:
    table = tabulate_objects(check_labels(chunk, "ar"), "ar")
    return np.asarray(table.paint(table.labels * large))


def _remove_small(ar: Lazy, limit: float, connectivity: int, holes: bool) -> Lazy:
    image, gaps = split_lazily(check_arrays(ar=ar)[0])
    dtype, near = (
        check_labels(sample(image), "ar").dtype,
        lenient_connectivity(connectivity, image.ndim),
    )
    if holes or dtype.kind == "b":
        step = Round(partial(_measure, near, holes), partial(_choose, near, limit))
        filled = gaps.fill(image, holes)
        return gaps.blank(
            run("remove-small", [filled], [step], partial(_keep, near, holes), bool)[0]
        )
    step = Round(_count_labels, partial(_choose_labels, limit))
    return gaps.restore(run("remove-small", [image], [step], _keep_labels, dtype)[0])


def remove_small_objects(
    ar: Lazy, min_size: float | None = None, connectivity: int = 1, *, max_size: float = 64
) -> Lazy:
    """Apply `morphokit.morphology.remove_small_objects` to a Dask array, in two passes.

    Parameters
    ----------
    ar, min_size, connectivity, max_size
        As in memory.

    Examples
    --------
    >>> import dask.array as da
    >>> remove_small_objects(da.from_array([1, 1, 1, 0, 2], chunks=2), max_size=2).compute()
    array([1, 1, 1, 0, 0])
    """
    return _remove_small(ar, largest_removed(min_size, "min_size", max_size), connectivity, False)


def remove_small_holes(
    ar: Lazy, area_threshold: float | None = None, connectivity: int = 1, *, max_size: float = 64
) -> Lazy:
    """Apply `morphokit.morphology.remove_small_holes` to a Dask array, in two passes.

    Parameters
    ----------
    ar, area_threshold, connectivity, max_size
        As in memory.

    Examples
    --------
    >>> import dask.array as da
    >>> remove_small_holes(da.from_array([True, False, True], chunks=2), max_size=1).compute()
    array([ True,  True,  True])
    """
    return _remove_small(
        ar, largest_removed(area_threshold, "area_threshold", max_size), connectivity, True
    )
