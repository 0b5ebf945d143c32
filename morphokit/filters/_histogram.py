"""Histograms of whole images, with the bins that scikit-image gives them."""

from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import bits, readonly
from .._core.jit import kernel
from .._core.originals import NotCovered
from .._core.threads import MIN_SLAB, run_slabs
from .._core.typing import Array

#: Neighbouring pixels count in separate tables, so that equal ones do not wait for each other.
_TABLES = 4
#: Pixels whose bins are estimated together, in vectors.
_BATCH = 512
#: Longer histograms are left to NumPy.
_MOST_BINS = 1 << 20


class Histogram(NamedTuple):
    """How many pixels each bin has, and the grey level that it stands for."""

    counts: Array
    centers: Array


@kernel
def _count_levels(values: Array, lowest: Any, tables: Array) -> None:
    """Add each of the unsigned `values`, less `lowest` and modulo their width, to `tables`."""
    for at in range(values.size):
        tables[values.dtype.type(values[at] - lowest), at % _TABLES] += 1


@kernel
def _count_floats(values: Array, edges: Array, guesses: Array, tables: Array) -> None:
    """Add each value to the bin i of `tables` with ``edges[i] <= value < edges[i + 1]``.

    The edges are nearly even, and the last bin includes its upper one. `guesses` is scratch space.
    """
    last = edges.size - 2
    lowest = np.float64(edges[0])
    density = (last + 1) / (np.float64(edges[last + 1]) - lowest)
    for start in range(0, values.size, _BATCH):
        count = min(_BATCH, values.size - start)
        for k in range(count):
            guesses[k] = np.int32(min((values[start + k] - lowest) * density, last))
        for k in range(count):
            value = values[start + k]
            index = np.int64(guesses[k])
            while value < edges[index]:
                index -= 1
            while value >= edges[index + 1] and index < last:
                index += 1
            tables[index, k % _TABLES] += 1


def value_range(image: Array) -> Array:
    """Give the least and the greatest value of a contiguous image; NaN if it has one."""
    flat = image.ravel()

    def extremes(start: int, stop: int) -> tuple[Any, Any]:
        return flat[start:stop].min(), flat[start:stop].max()

    # Slabs that stay in the cache from the minimum to the maximum.
    found = np.array(run_slabs(extremes, flat.size, largest=MIN_SLAB))
    return np.array([found.min(), found.max()])


def _added_up(count: Any, values: Array, bins: int) -> Array:
    def count_slab(start: int, stop: int) -> Array:
        tables = np.zeros((bins, _TABLES), np.uint32)
        count(values[start:stop], tables)
        return np.asarray(tables.sum(axis=1, dtype=np.int64))

    return np.asarray(np.sum(run_slabs(count_slab, values.size), axis=0))


def level_histogram(image: Array, limits: Array) -> Histogram:
    """Count each integer between the `limits` of a contiguous image."""
    low, high = limits.tolist()
    if high - low >= _MOST_BINS or max(-low, high) > 2**53:
        raise NotCovered
    lowest = bits(limits)[0]
    counts = _added_up(
        lambda values, tables: _count_levels(values, lowest, tables),
        readonly(bits(image)),
        high - low + 1,
    )
    return Histogram(counts, np.arange(low, high + 1))


def float_histogram(image: Array, limits: Array, bins: int) -> Histogram:
    """Count a contiguous image in equal bins between its `limits`, as `numpy.histogram` does."""
    low, high = limits.tolist()
    usable = np.finfo(image.dtype)
    if bins > _MOST_BINS or not bins * float(usable.tiny) < high - low < float(usable.max):
        raise NotCovered
    edges = np.histogram_bin_edges(limits, bins)
    counts = _added_up(
        lambda values, tables: _count_floats(values, edges, np.empty(_BATCH, np.int32), tables),
        readonly(image),
        bins,
    )
    return Histogram(counts, (edges[:-1] + edges[1:]) / 2)
