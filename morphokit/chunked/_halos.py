"""Operators that see only a neighbourhood: each chunk is filtered with a halo around it."""

import functools
import inspect
import itertools
import uuid
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import filters, morphology
from .._core.checks import as_scalar, plain_array
from .._core.gaps import masked_like
from .._core.typing import Array
from .._kernels.flat_passes import parse_footprint
from ._gaps import split_lazily
from ._geodesic import finish_opening
from ._passes import (
    Lazy,
    alone,
    check_arrays,
    da,
    is_masked,
    make_array,
    make_gate,
    read_again,
    sample,
)

#: Gives the reach along each axis, from the arguments by name and the dimensions but the channels.
Reach = Callable[[dict[str, Any], int], Any]

#: The options that are used here as well as in memory.
_NUMBERS = "length", "channel_axis"

_DOCSTRING = """Apply `{source}` to a Dask array, lazily and with the same result.

    Chunks that are narrower than the neighbourhood are merged meanwhile.

    Parameters
    ----------
    {names}
        As in memory.

    Returns
    -------
    result : dask.array.Array
        With the chunks of `image`.

    Examples
    --------
    >>> import dask.array as da
    >>> from morphokit import chunked
    >>> chunked.{path}(da.arange(6, chunks=2), {example}).chunks
    ((2, 2, 2),)
    """


def _edges(depths: list[int], chunk: Array) -> dict[tuple[int, int], Array]:
    """Copy what the neighbours need, by axis and by the side on which they see this chunk."""
    return {
        (axis, side): chunk[(*[slice(None)] * axis, _facing(side, depth))].copy()
        for axis, depth in enumerate(depths)
        for side in ((-1, 1) if depth else ())
    }


def _facing(side: int, depth: int) -> slice:
    return {-1: slice(-depth, None), 0: slice(None), 1: slice(depth)}[side]


def _filter(
    apply: Any,
    depths: list[int],
    sides: Any,
    channel: int | None,
    masked: bool,
    chunk: Array,
    *edges: Any,
) -> Array:
    """Filter a chunk with the edges of its neighbours, which lie on these `sides`."""
    before, after = (np.multiply(depths, [way in x for x in sides]) for way in (-1, 1))
    padded, ends = np.empty(before + chunk.shape + after, chunk.dtype), before + chunk.shape
    if masked:
        padded = masked_like(padded, np.zeros(padded.shape, bool), np.ma.asarray(chunk))
    for offset, held in zip(itertools.product(*sides), edges, strict=True):
        target = [
            slice(*(0, a, b, None)[side + 1 : side + 3])
            for side, a, b in zip(offset, before, ends, strict=True)
        ]
        axis = int(np.argmax(np.abs(offset)))
        source = held[axis, offset[axis]] if any(offset) else chunk
        piece = source[tuple(map(_facing, offset, depths))]
        padded[tuple(target)] = piece if masked else plain_array(piece, "image")
    result, window = apply(padded), list(map(slice, before, ends))
    if channel is not None and result.ndim < chunk.ndim:
        del window[channel]
    return np.asanyarray(result[tuple(window)])


def _overlap(
    image: Lazy, apply: Callable[[Array], Array], reach: Array, wraps: bool, channel: int | None
) -> Lazy:
    # Unlike `map_overlap`, which holds whole layers of chunks, this keeps only their edges.
    meta, name = apply(sample(image)), f"halo-{uuid.uuid4().hex}"
    kept = [axis for axis in range(image.ndim) if axis != channel or meta.ndim == image.ndim]
    least = [
        side if axis == channel else min(int(reach[axis]), side)
        for axis, side in enumerate(image.shape)
    ]
    merged = image.rechunk(tuple(map(da.overlap.ensure_minimum_chunksize, least, image.chunks)))
    counts, depths = merged.numblocks, (np.greater(merged.numblocks, 1) * least).tolist()
    numbers = {place: n for n, place in enumerate(np.ndindex(counts))}
    strips = [(functools.partial(_edges, depths), (merged.name, *place)) for place in numbers]
    gate = make_gate(f"edges-{name}", strips, [merged])
    again, tasks = read_again(merged, gate), {}
    for place in numbers:
        sides = [
            [
                side
                for side in (-1, 0, 1)
                if side == 0 or (depth and (wraps or 0 <= at + side < count))
            ]
            for at, count, depth in zip(place, counts, depths, strict=True)
        ]
        around = itertools.product(
            *(
                [(at + side) % n for side in x]
                for at, x, n in zip(place, sides, counts, strict=True)
            )
        )
        task = functools.partial(alone, _filter, apply, depths, sides, channel, is_masked(image))
        tasks[(name, *(place[axis] for axis in kept))] = (
            task,
            (again.name, *place),
            *((gate.key, numbers[x]) for x in around),
        )
    result = make_array(
        name,
        tasks,
        [again, gate],
        tuple(merged.chunks[axis] for axis in kept),
        meta.dtype,
        is_masked(image),
    )
    return result.rechunk(tuple(image.chunks[axis] for axis in kept))


def with_halo(
    function: Callable[..., Array],
    reach: Reach,
    times: int,
    example: str = "[1, 1, 1]",
    module: str = "",
) -> Callable[..., Lazy]:
    """Make the chunked version of an operator that reaches so far, so many `times` in a row."""
    signature = inspect.signature(function)

    def chunked(*args: Any, **kwargs: Any) -> Lazy:
        (bound := signature.bind(*args, **kwargs)).apply_defaults()
        options = {
            name: as_scalar(value) if name in _NUMBERS else value
            for name, value in bound.arguments.items()
        }
        (image,), channel = check_arrays(image=options.pop("image")), options.get("channel_axis")
        if options.get("out") is not None:
            raise ValueError(
                "`out` must be None for a lazy result; store that with dask.array.store"
            )
        apply = functools.partial(function, **options)
        apply(sample(image))
        if image.size == 0:
            return da.from_array(apply(image.compute()))
        far = (
            np.broadcast_to(
                reach(options, image.ndim - (channel is not None)),
                image.ndim - (channel is not None),
            )
            * times
        )
        if "max_missing" in options:
            return _path_filter(image, apply, far, options, function is morphology.path_closing)
        channel = None if channel is None else channel % image.ndim
        return _overlap(
            image,
            apply,
            far if channel is None else np.insert(far, channel, 0),
            options.get("mode") == "wrap",
            channel,
        )

    name, home = function.__name__, function.__module__.partition("._")[0]
    path = f"{module}.{name}".lstrip(".")
    chunked.__doc__ = _DOCSTRING.format(
        source=f"{home}.{name}", names=", ".join(signature.parameters), path=path, example=example
    )
    chunked.__name__ = chunked.__qualname__ = name
    chunked.__signature__ = signature.replace(return_annotation=Lazy)  # type: ignore[attr-defined]
    return chunked


def _holds_path(shape: tuple[int, ...], options: dict[str, Any]) -> bool:
    headings = np.ones((1, len(shape))) if options["directions"] is None else options["directions"]
    return bool((np.abs(headings) @ (np.array(shape) - 1) + 1 >= options["length"]).any())


def _level(image: Lazy, greatest: bool) -> Lazy:
    """Give the image's least or greatest value everywhere, as where no path fits."""
    return da.broadcast_to(image.max() if greatest else image.min(), image.shape, image.chunks)


def _path_filter(
    image: Lazy, apply: Callable[[Array], Array], far: Array, options: dict[str, Any], closing: bool
) -> Lazy:
    image, gaps = split_lazily(image)
    sunk = gaps.sink(image, closing)
    if _holds_path(image.shape, options):
        opened = _overlap(sunk, apply, far, False, None)
    else:
        opened = _level(sunk, closing)
    return finish_opening(opened, image, gaps, image.ndim, closing)


def _flat_reach(options: dict[str, Any], ndim: int) -> Any:
    if options.get("direction") is not None:
        return np.ceil(np.abs(options["direction"])).astype(int)
    passes = parse_footprint(options["footprint"], ndim, allow_empty=True)
    return sum(np.array(step.footprint.shape) // 2 * step.repetitions for step in passes)


def _path_reach(options: dict[str, Any], ndim: int) -> Any:
    return int(options["length"]) - 1


erosion = with_halo(morphology.erosion, _flat_reach, 1)
dilation = with_halo(morphology.dilation, _flat_reach, 1)
opening = with_halo(morphology.opening, _flat_reach, 2)
closing = with_halo(morphology.closing, _flat_reach, 2)
white_tophat = with_halo(morphology.white_tophat, _flat_reach, 2)
black_tophat = with_halo(morphology.black_tophat, _flat_reach, 2)
morphological_gradient = with_halo(filters.morphological_gradient, _flat_reach, 1)
path_opening = with_halo(morphology.path_opening, _path_reach, 1, "3")
path_closing = with_halo(morphology.path_closing, _path_reach, 1, "3")
