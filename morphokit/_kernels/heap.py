"""A stable priority queue for priorities that may fall as well as rise.

The least priority comes out first, and equal ones in the order in which they
went in. Floods whose level never falls are quicker with `radix_queue`.

It is a heap with four children a node. Row 0 holds its counters.
"""

import numpy as np

from .._core.jit import inline, subroutine
from .._core.typing import Array

_PRIORITY, _TICKET, _ITEM = range(3)
_COUNT, _ISSUED = range(2)


def empty_heap(capacity: int) -> Array:
    """Allocate a heap. Pages never used cost nothing."""
    heap = np.empty((capacity + 1, 3))
    heap[0] = 0
    return heap


@inline
def heap_size(heap: Array) -> int:
    """Count the entries."""
    return int(heap[0, _COUNT])


@inline
def heap_least(heap: Array) -> float:
    """Give the priority of the first entry of a heap that is not empty."""
    return float(heap[1, _PRIORITY])


def grown_heap(heap: Array, room: int) -> Array:
    """Give the heap, or a larger copy, with space for at least `room` more entries."""
    size = heap_size(heap)
    if size + room < len(heap):
        return heap
    larger = empty_heap(2 * (size + room) + 1024)
    larger[: size + 1] = heap[: size + 1]
    return larger


@inline
def heap_can_pop(heap: Array, room: int) -> bool:
    """Tell whether there is an entry, and space to push `room` more."""
    return 0 < heap_size(heap) < len(heap) - room


@inline
def heap_clear(heap: Array) -> None:
    """Drop all entries."""
    heap[0, _COUNT] = 0


@inline
def _precedes(heap: Array, a: int, b: int) -> bool:
    first, second = heap[a, _PRIORITY], heap[b, _PRIORITY]
    return bool((first < second) | ((first == second) & (heap[a, _TICKET] < heap[b, _TICKET])))


@inline
def _move(heap: Array, to: int, source: int) -> None:
    for column in range(3):
        heap[to, column] = heap[source, column]


@subroutine
def heap_push(heap: Array, priority: float, item: int) -> None:
    """Add an entry. The caller sees to it that there is room."""
    heap[0, _COUNT] += 1
    heap[0, _ISSUED] += 1
    at = heap_size(heap)
    while at > 1 and priority < heap[(at + 2) >> 2, _PRIORITY]:
        _move(heap, at, (at + 2) >> 2)
        at = (at + 2) >> 2
    heap[at, _PRIORITY], heap[at, _TICKET], heap[at, _ITEM] = priority, heap[0, _ISSUED], item


@subroutine
def heap_pop(heap: Array) -> tuple[float, int]:
    """Remove the first entry, and give its priority and item."""
    priority, item, last = heap[1, _PRIORITY], int(heap[1, _ITEM]), heap_size(heap)
    heap[0, _COUNT] -= 1
    at = 1
    while 4 * at - 2 < last:
        best = 4 * at - 2
        for child in range(best + 1, min(best + 4, last)):
            best = child if _precedes(heap, child, best) else best
        if not _precedes(heap, best, last):
            break
        _move(heap, at, best)
        at = best
    _move(heap, at, last)
    return priority, item
