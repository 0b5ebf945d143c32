"""The Euclidean feature transform by partial Voronoi diagrams (Maurer, Qi and Raghavan).

SciPy uses this method too. Where two zeros are equally near, rounding picks one of them and so
decides the last bit of the distance. The shared distance kernels are quicker but round
otherwise, so this one serves uneven pixel sizes and the indices of the nearest zeros.

Kernels see an array as ``(outer, length, inner)`` and work along `length`. A *cost* is a squared
distance over the axes done so far.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._core.arrays import bits, readonly
from .._core.jit import inline, kernel, subroutine
from .._core.threads import run_slabs
from .._core.typing import Array

_BUNDLE = 16  # adjacent lines that are fetched together, so that no cache line is read twice
_FAR = 1 << 30  # the position of a zero that does not exist


@kernel
def _scan_columns(
    image: Array, size: float, costs: Array, sites: Array, start: int, stop: int
) -> None:
    """Find the nearest zero within each of some columns of a 2-D `image`; the earlier wins a tie.

    Its row is written to `sites`, and its squared distance to `costs`.
    """
    length = len(image)
    for x in range(start, stop):
        sites[0, x] = -_FAR if image[0, x] else 0
    for row in range(1, length):
        pixels = image[row]
        above = sites[row - 1]
        own = sites[row]
        for x in range(start, stop):
            own[x] = above[x] if pixels[x] else row
    for row in range(length - 1, -1, -1):
        below = sites[min(row + 1, length - 1)]
        own = sites[row]
        if row < length - 1:
            for x in range(start, stop):
                own[x] = below[x] if abs(below[x] - row) < row - own[x] else own[x]
        line = costs[row]
        for x in range(start, stop):
            distance = (own[x] - row) * size
            line[x] = np.inf if own[x] < 0 else distance * distance


@inline
def _offer(cost: float, steps: int, size: float) -> float:
    """Give the cost by way of a pixel that is some steps away."""
    along = steps * size
    return cost + along * along


@subroutine
def _solve_stretch(
    line: Array, start: int, stop: int, size: float, stack: Array, lowered: Array, chosen: Array
) -> None:
    """Transform ``line[start:stop]`` into `lowered`, and note the pixels used in `chosen`.

    `stack` is scratch space for the pixels whose Voronoi cells meet the line.
    """
    top = -1
    for w in range(start, stop):
        if line[w] == np.inf:
            continue
        while top >= 1:
            u = stack[top - 1]
            v = stack[top]
            a = (v - u) * size
            b = (w - v) * size
            c = a + b
            if c * line[v] - b * line[u] - a * line[w] - a * b * c <= 0:
                break
            top -= 1
        top += 1
        stack[top] = w
    if top < 0:
        return
    k = 0
    for x in range(start, stop):
        least = _offer(line[stack[k]], stack[k] - x, size)
        while k < top:
            other = _offer(line[stack[k + 1]], stack[k + 1] - x, size)
            if least <= other:
                break
            least = other
            k += 1
        lowered[x] = least
        chosen[x] = stack[k]


@kernel
def _transform_bundles(
    costs: Array,
    sites: Array,
    size: float,
    lines: Array,
    lowered: Array,
    chosen: Array,
    stack: Array,
    start: int,
    stop: int,
) -> None:
    """Transform bundles of lines of `costs` in place.

    `sites` has a plane for each axis so far, or none at all. The earlier planes follow the costs,
    and the last is written. `lines`, `lowered`, `chosen` and `stack` are scratch space.
    """
    _, length, inner = costs.shape
    across = (inner + _BUNDLE - 1) // _BUNDLE
    for bundle in range(start, stop):
        outer = bundle // across
        column = bundle % across * _BUNDLE
        width = min(_BUNDLE, inner - column)
        for x in range(length):
            for k in range(width):
                lines[k, x] = costs[outer, x, column + k]
        for k in range(width):
            line = lines[k]
            for x in range(length):
                lowered[k, x] = line[x]
                chosen[k, x] = x
            # A zero hides all that lies behind it, so the stretches between zeros are independent.
            x = 0
            while x < length:
                while x < length and line[x] == 0:
                    x += 1
                first = x
                while x < length and line[x] != 0:
                    x += 1
                if first < x:
                    stretch = max(first - 1, 0), min(x + 1, length)
                    _solve_stretch(line, *stretch, size, stack, lowered[k], chosen[k])
        for x in range(length):
            for k in range(width):
                costs[outer, x, column + k] = lowered[k, x]
        for plane in range(len(sites) - 1):
            for x in range(length):
                for k in range(width):
                    lines[k, x] = sites[plane, outer, x, column + k]
            for x in range(length):
                for k in range(width):
                    sites[plane, outer, x, column + k] = lines[k, chosen[k, x]]
        if len(sites):
            for x in range(length):
                for k in range(width):
                    sites[len(sites) - 1, outer, x, column + k] = chosen[k, x]


def _transform_axis(costs: Array, sites: Array, axis: int, size: float) -> None:
    length = costs.shape[axis]
    inner = math.prod(costs.shape[axis + 1 :])
    costs = costs.reshape(-1, length, inner)
    sites = sites.reshape(len(sites), *costs.shape)
    width = min(inner, _BUNDLE)

    def transform(start: int, stop: int) -> None:
        lines, lowered = np.empty((2, width, length + 8))  # the 8 keeps lines apart in the cache
        chosen = np.empty(lines.shape, np.int32)
        stack = np.empty(length, np.int64)
        _transform_bundles(costs, sites, size, lines, lowered, chosen, stack, start, stop)

    # Many slabs, because their cost follows the content.
    run_slabs(transform, len(costs) * -(-inner // _BUNDLE), 8 * length * width, 1 << 22)


def voronoi_costs(image: Array, sizes: Sequence[float], sites: Array | None) -> Array:
    """Give the squared distances in a C-contiguous boolean image that has a zero.

    `sites` is None, or a C-contiguous int32 array for the coordinates of the nearest zeros.
    """
    costs = np.empty(image.shape)
    columns = (len(image), image.size // len(image))
    pixels = readonly(bits(image)).reshape(columns)
    rows = np.empty(columns, np.int32) if sites is None else sites[0].reshape(columns)
    run_slabs(
        lambda start, stop: _scan_columns(
            pixels, sizes[0], costs.reshape(columns), rows, start, stop
        ),
        columns[1],
        columns[0],
    )
    for axis in range(1, image.ndim):
        planes = np.empty(0, np.int32) if sites is None else sites[: axis + 1]
        _transform_axis(costs, planes, axis, sizes[axis])
    return costs
