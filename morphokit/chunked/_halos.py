"""Operators that see only a neighbourhood: each chunk is filtered with a halo around it."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import filters, morphology
from .._core.typing import Array
from .._kernels.flat_passes import parse_footprint
from ._passes import Lazy, alone, check_arrays, da, sample

#: Gives the reach along each axis, from the arguments by name and the dimensions but the channels.
Reach = Callable[[dict[str, Any], int], Any]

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


def _overlap(
    image: Lazy, apply: Callable[[Array], Array], reach: Array, wraps: bool, channel: int | None
) -> Lazy:
    meta, chunks = apply(sample(image)), list(image.chunks)
    whole = (
        (reach >= image.shape)
        | (np.array(image.numblocks) == 1)
        | (np.arange(image.ndim) == channel)
    )
    merged = image.rechunk(dict.fromkeys(np.flatnonzero(whole).tolist(), -1))
    depth = dict(enumerate(np.where(whole, 0, reach).tolist()))
    task = functools.partial(alone, apply)
    if (
        channel is not None and meta.ndim < image.ndim
    ):  # the channels are combined: a single one is left, and then dropped
        task = functools.partial(_keep_axis, task, channel, image.shape[channel])
        del chunks[channel]
    result = da.map_overlap(
        task,
        merged,
        depth=depth,
        boundary="periodic" if wraps else "none",
        meta=np.empty((0,) * image.ndim, meta.dtype),
    )
    return (da.take(result, 0, channel) if meta.ndim < image.ndim else result).rechunk(
        tuple(chunks)
    )


def _keep_axis(task: Callable[[Array], Array], axis: int, length: int, chunk: Array) -> Array:
    return np.broadcast_to(
        np.expand_dims(task(chunk), axis), (*chunk.shape[:axis], length, *chunk.shape[axis:][1:])
    )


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
        options = dict(bound.arguments)
        (image,), channel = check_arrays(image=options.pop("image")), options.get("channel_axis")
        if options.get("out") is not None:
            raise ValueError(
                "`out` must be None for a lazy result; store that with dask.array.store"
            )
        apply = functools.partial(function, **options)
        apply(sample(image))
        if image.size == 0:
            return da.from_array(apply(np.zeros(image.shape, image.dtype)))
        far = (
            np.broadcast_to(
                reach(options, image.ndim - (channel is not None)),
                image.ndim - (channel is not None),
            )
            * times
        )
        if "max_missing" in options and not _holds_path(image.shape, options):
            return _level(image, function is morphology.path_closing)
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
