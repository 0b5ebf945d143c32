"""Reconstruction, the operators that are made of one, and area filters."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import morphology
from .._core.arrays import dtype_range, shifted, store_clipped
from .._core.checks import check_integer, check_number, check_ordered, warn_if_all_border
from .._core.gaps import Gaps, with_room
from .._core.keys import from_keys, to_keys
from .._core.neighbors import lenient_connectivity, unit_footprint
from .._core.typing import Array
from .._kernels.area_filter import area_filter
from .._kernels.islands import island_seed
from ..morphology._geodesic import check_seed
from ..morphology._h_extrema import check_least_height, h_found, h_seed, h_too_high
from ._bottlenecks import Summary, answer_rims, spread, summarize_areas, summarize_seeds
from ._gaps import LazyGaps, split_lazily
from ._layout import Block
from ._passes import Lazy, Round, check_arrays, da, read_apart, run, sample

#: Makes the seed and the mask of a block from its chunks.
Prepare = Callable[..., tuple[Array, Array]]


def _connectivity(footprint: ArrayLike | None, ndim: int) -> int:
    for n in range(ndim, 0, -1):
        if footprint is None or np.array_equal(np.not_equal(footprint, 0), unit_footprint(ndim, n)):
            return n
    raise ValueError("in chunks, `footprint` must be that of a connectivity, such as the 3x3 cross")


def _summarize(prepare: Prepare, near: int, erode: bool, block: Block, *chunks: Array) -> Summary:
    seed, mask = (to_keys(x, erode) for x in prepare(block, *chunks))
    return summarize_seeds(block, seed, mask, near)


def _finish(
    prepare: Prepare,
    near: int,
    erode: bool,
    conclude: Any,
    block: Block,
    answer: Any,
    *chunks: Array,
) -> Array:
    seed, mask = prepare(block, *chunks)
    keys = spread(block, answer[0], to_keys(seed, erode), to_keys(mask, erode), near)
    return np.asarray(
        conclude(*(from_keys(x, mask.dtype, erode) for x in (keys, answer[1])), chunks[0])
    )


def _as_dtype(dtype: Any, level: Array, extremes: Array, chunk: Array) -> Array:
    if dtype == level.dtype:
        return level
    store_clipped(level, out := np.empty(level.shape, dtype))
    return out


def _reconstruct(
    arrays: list[Lazy], prepare: Prepare, near: int, erode: bool, dtype: Any, conclude: Any = None
) -> Lazy:
    step = Round(partial(_summarize, prepare, near, erode), partial(answer_rims, near, 1))
    finish = partial(_finish, prepare, near, erode, conclude or partial(_as_dtype, dtype))
    return run("reconstruction", arrays, [step], finish, dtype)[0]


def _given(
    method: str, block: Block, mask: Array, seed: Array, absent: Array | None = None
) -> tuple[Array, Array]:
    seed, mask = check_seed(seed, mask, method)
    if absent is None:
        return seed, mask
    gaps = Gaps(absent, mask)
    return gaps.sink(seed, method == "erosion"), gaps.sink(mask, method == "erosion")


def reconstruction(
    seed: Lazy,
    mask: Lazy,
    method: str = "dilation",
    footprint: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
) -> Lazy:
    """Apply `morphokit.morphology.reconstruction` to Dask arrays, in two passes.

    Parameters
    ----------
    seed, mask, method, dtype
        As in memory. The result has the chunks of `mask`.
    footprint : array_like, optional
        That of a connectivity, with sides of 3.

    Examples
    --------
    >>> import dask.array as da
    >>> reconstruction([5, 0, 0, 0], da.from_array([5, 6, 3, 7], chunks=2)).compute()
    array([5., 5., 3., 3.])
    """
    arrays = check_arrays(mask=mask, seed=seed)
    found = morphology.reconstruction(
        sample(arrays[1]), sample(arrays[0]), method, footprint, dtype=dtype
    )
    mask, mask_gaps = split_lazily(arrays[0])
    seed, seed_gaps = split_lazily(arrays[1])
    gaps = mask_gaps.joined(seed_gaps)
    if gaps:
        arrays = [gaps.fill(mask, 0), gaps.fill(seed, 0), gaps.absent]
    near = _connectivity(footprint, found.ndim)
    erode = method == "erosion"
    return gaps.restore(_reconstruct(arrays, partial(_given, method), near, erode, found.dtype))


def _from_border(block: Block, chunk: Array, absent: Array | None = None) -> tuple[Array, Array]:
    image = check_ordered(chunk)
    seed = image.copy()
    seed[
        tuple(
            slice(int(start == 0), whole - 1 - start)
            for start, _, whole in zip(*block, strict=True)
        )
    ] = dtype_range(image.dtype)[1]
    if absent is None:
        return seed, image
    gaps = Gaps(absent, image)
    return gaps.sink(seed), gaps.sink(image)


def fill_holes(image: Lazy, *, connectivity: int = 1, mask: Lazy | None = None) -> Lazy:
    """Apply `morphokit.morphology.fill_holes` to a Dask array, in two passes.

    Parameters
    ----------
    image, connectivity, mask
        As in memory.

    Examples
    --------
    >>> import dask.array as da
    >>> fill_holes(da.from_array([5, 0, 1, 3], chunks=2)).compute()
    array([5, 3, 3, 3])
    """
    image, gaps = split_lazily(check_arrays(image=image)[0], mask)
    dtype = morphology.fill_holes(sample(image), connectivity=connectivity).dtype
    warn_if_all_border(image.shape)
    arrays = [image, gaps.absent] if gaps else [image]
    near = check_integer(connectivity, "connectivity")
    return gaps.restore(_reconstruct(arrays, _from_border, near, True, dtype))


def _lowered(h: Any, minima: bool, block: Block, chunk: Array) -> tuple[Array, Array]:
    return h_seed(check_ordered(chunk), h, minima)


def _extrema(h: Any, minima: bool, level: Array, extremes: Array, chunk: Array) -> Array:
    image = check_ordered(chunk)
    return h_found(image, level, h, minima) * (
        not h_too_high(h, *np.sort(extremes).astype(image.dtype))
    )


def _unless_too_high(h: Any, found: Array, low: Any, high: Any) -> Array:
    return found * (not h_too_high(h, low, high))


def _h_extrema(image: Lazy, h: Any, footprint: ArrayLike | None, mask: Lazy, minima: bool) -> Lazy:
    image, gaps = split_lazily(check_arrays(image=image)[0], mask)
    near = _connectivity(footprint, morphology.h_maxima(sample(image), 1, footprint).ndim)
    h = check_least_height(h, image.dtype)
    if image.size == 0 or (h == math.inf and image.dtype.kind != "f"):
        return gaps.blank(da.zeros_like(image, np.uint8))
    sunk = gaps.sink(with_room(image), minima) if gaps else image
    found = _reconstruct(
        [sunk], partial(_lowered, h, minima), near, minima, np.uint8, partial(_extrema, h, minima)
    )
    if gaps:  # sinking them hid the range of the data
        low, high = read_apart(gaps.sink(image, True).min(), gaps.sink(image).max())
        found = da.map_blocks(partial(_unless_too_high, h), found, low, high, meta=found._meta)
    return gaps.blank(found)


def h_maxima(
    image: Lazy, h: float, footprint: ArrayLike | None = None, *, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.h_maxima` to a Dask array, in two passes.

    Parameters
    ----------
    image, h, footprint, mask
        As in memory; the footprint as for `reconstruction`.

    Examples
    --------
    >>> h_maxima([0, 9, 7, 8, 0], 3).compute()
    array([0, 1, 0, 0, 0], dtype=uint8)
    """
    return _h_extrema(image, h, footprint, mask, False)


def h_minima(
    image: Lazy, h: float, footprint: ArrayLike | None = None, *, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.h_minima` to a Dask array, in two passes.

    Parameters
    ----------
    image, h, footprint, mask
        As in memory; the footprint as for `reconstruction`.

    Examples
    --------
    >>> h_minima([9, 0, 2, 1, 9], 3).compute()
    array([0, 1, 0, 0, 0], dtype=uint8)
    """
    return _h_extrema(image, h, footprint, mask, True)


def _shifted(amount: float, block: Block, chunk: Array) -> tuple[Array, Array]:
    return shifted(image := check_ordered(chunk), amount), image


def _h_transform(image: Lazy, h: float, connectivity: int | None, mask: Lazy, minima: bool) -> Lazy:
    image, gaps = split_lazily(check_arrays(image=image)[0], mask)
    dtype = morphology.h_maxima_transform(sample(image), h, connectivity=connectivity).dtype
    amount = check_number(h, "h") * (1 if minima else -1)
    near = image.ndim if connectivity is None else check_integer(connectivity, "connectivity")
    sunk = gaps.sink(image, minima)
    return gaps.restore(_reconstruct([sunk], partial(_shifted, amount), near, minima, dtype))


def h_maxima_transform(
    image: Lazy, h: float, *, connectivity: int | None = None, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.h_maxima_transform` to a Dask array, in two passes.

    Parameters
    ----------
    image, h, connectivity, mask
        As in memory.

    Examples
    --------
    >>> h_maxima_transform([0, 9, 7, 8, 0], 3).compute()
    array([0, 6, 6, 6, 0])
    """
    return _h_transform(image, h, connectivity, mask, False)


def h_minima_transform(
    image: Lazy, h: float, *, connectivity: int | None = None, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.h_minima_transform` to a Dask array, in two passes.

    Parameters
    ----------
    image, h, connectivity, mask
        As in memory.

    Examples
    --------
    >>> h_minima_transform([9, 0, 2, 1, 9], 3).compute()
    array([9, 3, 3, 3, 9])
    """
    return _h_transform(image, h, connectivity, mask, True)


def _summarize_areas(near: int, area: int, closing: bool, block: Block, chunk: Array) -> Summary:
    return summarize_areas(block, to_keys(check_ordered(chunk), closing), near, area)


def _finish_areas(
    near: int, area: int, closing: bool, block: Block, answer: Any, chunk: Array
) -> Array:
    # A large component is large within the chunk, or holds a rim pixel that knows it to be.
    keys = to_keys(image := check_ordered(chunk), closing)
    own = area_filter(keys, near, area, False) if area <= keys.size else np.zeros_like(keys)
    return from_keys(spread(block, answer[0], own, keys, near), image.dtype, closing)


def _islands(reverse: bool, block: Block, chunk: Array, absent: Array) -> tuple[Array, Array]:
    image = check_ordered(chunk)
    return island_seed(image, Gaps(absent, image), reverse)


def finish_opening(opened: Lazy, image: Lazy, gaps: LazyGaps, near: int, closing: bool) -> Lazy:
    """Do as `morphokit._kernels.islands.finish_opening`, lazily."""
    if not gaps:
        return opened
    arrays = list(read_apart(image, gaps.absent))
    floor = _reconstruct(arrays, partial(_islands, closing), near, not closing, opened.dtype)
    return gaps.restore(da.minimum(opened, floor) if closing else da.maximum(opened, floor))


def _area_filter(
    image: Lazy, threshold: float, connectivity: int, mask: Lazy, closing: bool
) -> Lazy:
    array, gaps = split_lazily(check_arrays(image=image)[0], mask)
    function = morphology.area_closing if closing else morphology.area_opening
    nothing = function(sample(array), threshold, connectivity)
    threshold = check_number(threshold, "area_threshold")
    if threshold <= 1 or array.size == 0:
        return gaps.restore(array)
    if threshold > array.size:
        return gaps.restore(
            da.full(array.shape, nothing.item(), chunks=array.chunks, dtype=nothing.dtype)
        )
    near = lenient_connectivity(connectivity, array.ndim)
    options = near, math.ceil(threshold)
    step = Round(partial(_summarize_areas, *options, closing), partial(answer_rims, *options))
    finish = partial(_finish_areas, *options, closing)
    opened = run("area-filter", [gaps.sink(array, closing)], [step], finish, nothing.dtype)[0]
    return finish_opening(opened, array, gaps, near, closing)


def area_opening(
    image: Lazy, area_threshold: float = 64, connectivity: int = 1, *, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.area_opening` to a Dask array, in two passes.

    Parameters
    ----------
    image, area_threshold, connectivity, mask
        As in memory. The threshold may exceed a chunk, but the boundary graph grows with it.

    Examples
    --------
    >>> import dask.array as da
    >>> area_opening(da.from_array([0, 5, 6, 4, 0, 9], chunks=2), 3).compute()
    array([0, 4, 4, 4, 0, 0])
    """
    return _area_filter(image, area_threshold, connectivity, mask, False)


def area_closing(
    image: Lazy, area_threshold: float = 64, connectivity: int = 1, *, mask: Lazy | None = None
) -> Lazy:
    """Apply `morphokit.morphology.area_closing` to a Dask array, in two passes.

    Parameters
    ----------
    image, area_threshold, connectivity, mask
        As for `area_opening`.

    Examples
    --------
    >>> area_closing([9, 4, 3, 5, 9, 0], 3).compute()
    array([9, 5, 5, 5, 9, 9])
    """
    return _area_filter(image, area_threshold, connectivity, mask, True)
