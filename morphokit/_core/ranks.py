"""Sorting pixels by radix, and their ranks. Images must hold no NaN."""

import numpy as np

from .arrays import index_dtype
from .jit import kernel
from .keys import key_range, write_keys
from .threads import run_tasks, slab_bounds
from .typing import Array, Scalar

_MAX_DIGIT_BITS = 11  # more buckets than this overflow the L1 cache


@kernel
def _count_digits(
    keys: Array, low: Scalar, shift: int, counts: Array, start: int, stop: int
) -> None:
    for i in range(start, stop):
        counts[(np.int64(keys[i] - low) >> shift) & (counts.size - 1)] += 1


@kernel
def _distribute(
    keys: Array,
    order: Array,
    low: Scalar,
    shift: int,
    slots: Array,
    new_keys: Array,
    new_order: Array,
    start: int,
    stop: int,
) -> None:
    # Entries with equal digits keep their order, and so that of the lower digits.
    for i in range(start, stop):
        digit = (np.int64(keys[i] - low) >> shift) & (slots.size - 1)
        slot = slots[digit]
        slots[digit] = slot + 1
        new_keys[slot], new_order[slot] = keys[i], order[i] if shift else i


def sort_pixels(image: Array, reverse: bool = False) -> tuple[Array, Array]:
    """Give the flat indices that sort a non-empty image stably, and the sorted keys."""
    keys = np.empty(image.size, f"u{image.itemsize}")
    write_keys(image.ravel(), keys, reverse)
    low = keys.min()
    width = max(int(keys.max() - low).bit_length(), 1)
    passes = -(-width // _MAX_DIGIT_BITS)
    digit_bits = -(-width // passes)
    order, new_order = (np.empty(keys.size, index_dtype(keys.size)) for _ in range(2))
    new_keys, bounds = np.empty_like(keys), slab_bounds(keys.size)
    slots = np.empty((len(bounds) - 1, 1 << digit_bits), np.int64)

    def count(slab: int) -> None:
        _count_digits(keys, low, shift, slots[slab], *bounds[slab : slab + 2])

    def distribute(slab: int) -> None:
        start, stop = bounds[slab : slab + 2]
        _distribute(keys, order, low, shift, slots[slab], new_keys, new_order, start, stop)

    for shift in range(0, width, digit_bits):  # noqa: B007
        slots.fill(0)
        run_tasks(count, len(slots))
        slots[...] = np.cumsum(slots.T).reshape(-1, len(slots)).T - slots
        run_tasks(distribute, len(slots))
        keys, new_keys, order, new_order = new_keys, keys, new_order, order
    return order, keys


@kernel
def _scatter_ranks(order: Array, keys: Array, ranks: Array) -> int:
    """Rank the sorted pixels, and move the distinct keys to the front; give their count."""
    rank, last = 0, keys[0]
    for i in range(order.size):
        rank += keys[i] != last
        keys[rank] = last = keys[i]
        ranks[order[i]] = rank
    return rank + 1


def write_ranks(image: Array, out: Array, reverse: bool = False) -> Array:
    """Store ranks of a non-empty image in `out`, and return the key of each rank.

    Equal pixels get equal ranks. Some ranks may go unused, but there are never
    more of them than pixels, or than 65536.
    """
    low, high = key_range(image, reverse)
    if high - low < max(image.size, 1 << 16):
        write_keys(image, out, reverse, minus=low)
        return np.arange(high - low + 1, dtype=f"u{image.itemsize}") + low
    order, keys = sort_pixels(image, reverse)
    ranks = np.empty_like(order)
    count = _scatter_ranks(order, keys, ranks)
    out[...] = ranks.reshape(image.shape)
    return keys[:count]
