"""Code one erosion by following its boundary with two models: the "thesis" method.

This is Section 8.4.1 of Kresch's thesis, for grey images too. Appendix C.2 leaves their order
open; flooding from high values to low asks about each pixel once, and never needs a sign.
"""

import numpy as np

from .._core.jit import kernel, subroutine
from .._core.typing import Array
from .._kernels.heap import empty_heap, heap_pop, heap_push, heap_size
from .._kernels.labeling import find_components
from ..morphology import dilation, local_maxima
from ._arithmetic import Coder, code_counted, code_number

# The models: a neighbour of the floor, one of a skeleton point, and then groups for numbers.
_OF_FLOOR, _OF_POINT, _COUNT, _GAP, _SEED, _DROP, _MODELS = 0, 1, 2, 32, 62, 92, 122
_BATCH, _NUMBER_BITS = 1 << 12, 61


@subroutine
def _holds(floor: Array, i: int, j: int, down: int, right: int, order: int, level: int) -> bool:
    for k in range(2, 2 * order + 2):
        a, b = i + k * down, j + k * right
        if not (0 <= a < floor.shape[0] and 0 <= b < floor.shape[1]):
            break
        if floor[a, b] >= level:
            return True
    return False


@subroutine
def is_excluded(floor: Array, i: int, j: int, order: int, level: int) -> bool:
    """Tell that a pixel is no skeleton point up to a level: Corollary 7, or at order 0 eq. 8.11."""
    if order:
        for down in (-1, 1):
            for right in (-1, 1) if _holds(floor, i, j, down, 0, order, level) else (0, 0):
                if (
                    right
                    and _holds(floor, i, j, 0, right, order, level)
                    and _holds(floor, i, j, down, right, order, level)
                ):
                    return True
        return False
    for top in range(max(i - 2, 0), min(i + 1, floor.shape[0] - 2)):
        for left in range(max(j - 2, 0), min(j + 1, floor.shape[1] - 2)):
            count = 0
            for k in range(9):
                count += floor[top + k // 3, left + k % 3] >= level
            if count == 8:
                return True
    return False


@kernel
def _code_numbers(state: Array, buffer: Array, counts: Array, first: int, numbers: Array) -> None:
    for k in range(numbers.size):
        numbers[k] = code_number(state, buffer, counts, first, numbers[k])


@kernel
def _push_all(heap: Array, priorities: Array, pixels: Array) -> None:
    for k in range(pixels.size):
        heap_push(heap, priorities[k], pixels[k])


@kernel
def _flood(
    state: Array,
    buffer: Array,
    counts: Array,
    heap: Array,
    x: Array,
    floor: Array,
    asked: Array,
    order: int,
) -> None:
    # The priority is minus twice the level, less 1 for a skeleton point, so that the search goes on
    # around those first. No pixel that has not been asked about is above the current level.
    height, width = x.shape
    for _ in range(_BATCH):
        if heap_size(heap) == 0:
            return
        priority, p = heap_pop(heap)
        level, model = -int(priority) >> 1, -int(priority) & 1
        for i in range(max(p // width - 1, 0), min(p // width + 2, height)):
            for j in range(max(p % width - 1, 0), min(p % width + 2, width)):
                if asked[i, j] or floor[i, j] >= level:
                    continue
                asked[i, j] = True
                if is_excluded(floor, i, j, order, level):
                    continue
                if code_counted(state, buffer, counts, model, int(x[i, j] > floor[i, j])):
                    drop = 0
                    if level - floor[i, j] > 1:
                        drop = code_number(state, buffer, counts, _DROP, level - x[i, j])
                    x[i, j] = max(level - drop, floor[i, j] + 1)
                    heap_push(heap, -2.0 * x[i, j] - 1, i * width + j)


def _seeds(layer: Array, floor: Array) -> Array:
    """Give the first pixel of each regional maximum that the floor does not reach."""
    peaks = local_maxima(np.pad(layer, 1))[1:-1, 1:-1].copy()
    parts = find_components(peaks, 2)
    labels = parts.paint(np.arange(parts.total + 1)).ravel()
    found = np.flatnonzero(labels)
    names, first = np.unique(labels[found], return_index=True)
    return np.asarray(found[first][~np.isin(names, labels[found][(layer == floor).take(found)])])


class BoundaryModel:
    """What is learnt from the layers of one 2-D image, whose values are the ranks 0 to `top`."""

    def __init__(self, top: int) -> None:
        self.top, self.counts = top, np.zeros((_MODELS, 2), np.int64)

    def _numbers(self, coder: Coder, first: int, given: Array, count: int) -> Array:
        numbers = np.zeros(count, np.int64) if coder.decoding else given.astype(np.int64)
        _code_numbers(*coder.room(_NUMBER_BITS * count), self.counts, first, numbers)
        return numbers

    def code(self, coder: Coder, layer: Array, floor: Array, order: int, is_first: bool) -> Array:
        """Code a layer and give it back. A decoder passes the floor for it."""
        x, y = layer.astype(np.int32), floor.astype(np.int32)
        seeds = np.zeros(0, int) if coder.decoding else _seeds(layer, floor)
        count = min(int(self._numbers(coder, _COUNT, np.array([seeds.size]), 1)[0]), x.size)
        seeds = np.cumsum(self._numbers(coder, _GAP, np.diff(seeds, prepend=-1) - 1, count) + 1) - 1
        if count and seeds[-1] >= x.size:
            raise ValueError("`data` is corrupt: it has a point outside the image")
        rises = (
            self._numbers(coder, _SEED, x.take(seeds) - y.take(seeds) - 1, count)
            if self.top > 1
            else 0
        )
        asked = np.zeros(x.shape, bool)
        x.flat[seeds], asked.flat[seeds] = np.minimum(y.take(seeds) + 1 + rises, self.top), True
        rim = np.flatnonzero(dilation(~floor, np.ones((3, 3))) > ~floor)
        heap = empty_heap(rim.size + x.size + 1)
        _push_all(
            heap, np.append(-2.0 * y.take(rim), -2.0 * x.take(seeds) - 1), np.append(rim, seeds)
        )
        while heap[0, 0]:
            _flood(
                *coder.room(8 * _BATCH * (_NUMBER_BITS + 1)), self.counts, heap, x, y, asked, order
            )
        return x.astype(floor.dtype)
