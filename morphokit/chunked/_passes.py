"""The task graph of a global operator: summarise each chunk, solve once, finish each chunk."""

import functools
import itertools
import math
import operator
import uuid
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import check_image
from .._core.estimator import require
from .._core.threads import set_workers
from .._core.typing import Array, Shape
from ._layout import Layout

dask, da = require("dask", "dask"), require("dask.array", "dask")
_graphs, _bind = (
    require("dask.highlevelgraph", "dask").HighLevelGraph,
    require("dask.graph_manipulation", "dask").bind,
)
_Delayed = require("dask.delayed", "dask").Delayed

#: A Dask array, or what `dask.array.asarray` takes.
Lazy = Any


class Round(NamedTuple):
    """``summarize(block, *answers, *chunks)``, and ``solve(layout, summaries)`` for new answers.

    `solve` gives one answer per chunk, and perhaps a last one about the whole image.
    """

    summarize: Callable[..., Any]
    solve: Callable[[Layout, list[Any]], list[Any]]


def check_arrays(**arrays: Lazy) -> list[Lazy]:
    """Give Dask arrays of one shape, chunked like the first and without empty chunks."""
    checked: list[Lazy] = []
    for name, given in arrays.items():
        array = da.asarray(given if hasattr(given, "dtype") else check_image(given, name))
        if any(map(math.isnan, array.shape)):
            raise ValueError(f"`{name}` has unknown chunk sizes; call its compute_chunk_sizes()")
        check_image(sample(array), name)
        if checked and array.shape != checked[0].shape:
            raise ValueError(f"`{name}` must have shape {checked[0].shape}, got {array.shape}")
        chunks = tuple(tuple(filter(None, sizes)) or (0,) for sizes in array.chunks)
        checked.append(array.rechunk(checked[0].chunks if checked else chunks))
    return checked


def sample(array: Lazy) -> Array:
    """Give a tiny array, on which the in-memory operator checks arguments and shows its dtype."""
    return np.zeros(np.minimum(array.shape, 1).astype(int), array.dtype)


def alone(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Call a function on this thread only, since Dask runs the chunks side by side."""
    with set_workers(1):
        return function(*args, **kwargs)


def _solve(
    solve: Callable[..., list[Any]], chunks: tuple[Shape, ...], summaries: list[Any]
) -> list[Any]:
    return solve(Layout(chunks), summaries)


def run(
    name: str,
    arrays: Sequence[Lazy],
    rounds: Sequence[Round],
    finish: Callable[..., Array],
    dtype: DTypeLike,
) -> tuple[Lazy, Any]:
    """Give the lazy result of ``finish(block, *answers, *chunks)``, and the very last answer."""
    chunks, token = arrays[0].chunks, uuid.uuid4().hex
    if arrays[0].size == 0:
        return da.zeros(arrays[0].shape, chunks=chunks, dtype=dtype), dask.delayed(0)
    places, blocks = (
        list(itertools.product(*map(range, arrays[0].numblocks))),
        Layout(chunks).blocks,
    )
    solved: list[Any] = []

    def stage(layer: str, task: Callable[..., Any]) -> tuple[dict[Any, Any], list[Any]]:
        # Each pass reads its own copy of the input, and only once the solve before it is done.
        # Sharing the tasks would make Dask hold every chunk from one pass to the next.
        inputs = [_bind(array, solved[-1]) if solved else array for array in arrays]
        tasks: dict[Any, Any] = {}
        for number, (place, block) in enumerate(zip(places, blocks, strict=True)):
            answers = [(f"{layer}-answer{k}", *place) for k in range(len(solved))]
            for key, answer in zip(answers, solved, strict=True):
                tasks[key] = operator.itemgetter(number), answer.key
            reads = [(array.name, *place) for array in inputs]
            tasks[(layer, *place)] = (functools.partial(alone, task, block), *answers, *reads)
        return tasks, inputs + solved

    for number, (summarize, solve) in enumerate(rounds):
        layer, key = f"{name}-summary{number}-{token}", f"{name}-solve{number}-{token}"
        tasks, needs = stage(layer, summarize)
        tasks[key] = functools.partial(_solve, solve, chunks), [(layer, *place) for place in places]
        solved.append(_Delayed(key, _graphs.from_collections(key, tasks, needs)))
    tasks, needs = stage(layer := f"{name}-{token}", finish)
    return da.Array(_graphs.from_collections(layer, tasks, needs), layer, chunks, dtype), solved[
        -1
    ][-1]
