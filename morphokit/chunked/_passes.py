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

from .._core.checks import any_array, check_image, is_masked_array
from .._core.estimator import require
from .._core.threads import set_workers
from .._core.typing import Array, Shape
from ._layout import Layout

dask, da = require("dask", "dask"), require("dask.array", "dask")
_graphs, _bind = (
    require("dask.highlevelgraph", "dask").HighLevelGraph,
    require("dask.graph_manipulation", "dask").bind,
)
_clone = require("dask.graph_manipulation", "dask").clone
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
        if not hasattr(given, "dtype"):
            given = any_array(given, name)
            check_image(np.asarray(given), name)
        array = da.asarray(given)
        if any(map(math.isnan, array.shape)):
            raise ValueError(f"`{name}` has unknown chunk sizes; call its compute_chunk_sizes()")
        check_image(sample(array), name)
        if checked and array.shape != checked[0].shape:
            raise ValueError(f"`{name}` must have shape {checked[0].shape}, got {array.shape}")
        chunks = tuple(tuple(filter(None, sizes)) or (0,) for sizes in array.chunks)
        checked.append(array.rechunk(checked[0].chunks if checked else chunks))
    return checked


def is_masked(array: Lazy) -> bool:
    """Tell whether a Dask array declares that its chunks are masked arrays."""
    return is_masked_array(array._meta)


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


def _nothing(_: Any) -> None:
    return None


def make_gate(name: str, tasks: list[Any], needs: list[Any]) -> Any:
    """Give what is done once all these tasks are. They get the keys ``(name, number)``."""
    graph: dict[Any, Any] = {(name, n): task for n, task in enumerate(tasks)}
    # A result is reduced to nothing where it lies, so that waiting for it moves no data.
    graph |= {(f"{name}-done", n): (_nothing, (name, n)) for n in range(len(tasks))}
    graph[name] = _nothing, [(f"{name}-done", n) for n in range(len(tasks))]
    return _Delayed(name, _graphs.from_collections(name, graph, needs))


def read_again(array: Lazy, gate: Any) -> Lazy:
    """Copy an array's tasks, to run after a gate. Else Dask would hold all chunks until then."""
    return _bind(array, gate)


def read_apart(*arrays: Lazy) -> tuple[Lazy, ...]:
    """Copy the tasks of several arrays, so that Dask holds no chunk for both copy and original."""
    return tuple(_clone(list(arrays)))


def make_array(
    name: str,
    tasks: dict[Any, Any],
    needs: list[Any],
    chunks: Any,
    dtype: DTypeLike,
    masked: bool = False,
) -> Lazy:
    """Give the array whose chunks are these tasks."""
    meta = np.empty((0,) * len(chunks), dtype)
    graph = _graphs.from_collections(name, tasks, needs)
    return da.Array(graph, name, chunks, meta=np.ma.asarray(meta) if masked else meta)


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
        inputs = [read_again(array, solved[-1]) if solved else array for array in arrays]
        tasks = {}
        for number, (place, block) in enumerate(zip(places, blocks, strict=True)):
            answers = [(gate.key, number) for gate in solved]
            reads = [(array.name, *place) for array in inputs]
            tasks[(layer, *place)] = (functools.partial(alone, task, block), *answers, *reads)
        return tasks, inputs + solved

    for k, (summarize, solve) in enumerate(rounds):
        layer, key, gate = (f"{name}-{part}{k}-{token}" for part in ("summary", "solve", "answer"))
        tasks, needs = stage(layer, summarize)
        tasks[key] = functools.partial(_solve, solve, chunks), [(layer, *at) for at in places]
        whole = _Delayed(key, _graphs.from_collections(key, tasks, needs))
        shares = [(operator.itemgetter(n), key) for n in range(len(places))]
        solved.append(make_gate(gate, shares, [whole]))
    return make_array(layer := f"{name}-{token}", *stage(layer, finish), chunks, dtype), whole[-1]
