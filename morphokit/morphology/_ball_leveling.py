"""The leveling that does not depend on the axes of colour space.

Meyer finds a step by an inversion about the image's colour. By duality, its result is the
point nearest to that colour in the convex hull of the marker's colours around the pixel.
"""

import numpy as np

from .._core.jit import inline, kernel, subroutine
from .._core.neighbors import make_grid
from .._core.threads import run_slabs
from .._core.typing import Array

#: A pixel rests once its step is less than this share of the range of the colours.
_REST = 1e-6


@inline
def _dot(points: Array, a: int, b: int) -> float:
    total = 0.0
    for c in range(points.shape[1]):
        total += points[a, c] * points[b, c]
    return total


@subroutine
def _affine_minimum(points: Array, members: Array, size: int, system: Array) -> bool:
    """Put in the last column the weights of the shortest vector in the members' affine hull."""
    last = system.shape[1] - 1
    for i in range(size):
        system[i, last] = 1
        for j in range(size):
            system[i, j] = 1 + _dot(points, members[i], members[j])
    for i in range(size):
        if system[i, i] < 1e-14:
            return False
        for other in range(size):
            factor = 0 if other == i else system[other, i] / system[i, i]
            for j in range(i, size):
                system[other, j] -= factor * system[i, j]
            system[other, last] -= factor * system[i, last]
    total = 0.0
    for i in range(size):
        system[i, last] /= system[i, i]
        total += system[i, last]
    for i in range(size):
        system[i, last] /= total
    return True


@subroutine
def _shortest_in_hull(points: Array, count: int, members: Array, system: Array) -> None:
    """Set row `count` to the shortest vector in the hull of the rows before it (Wolfe)."""
    # It is a convex combination of `size` members, whose weights are in the last row of
    # `system`. Each round adds the point that improves it most and drops those not needed.
    last = len(system) - 1
    members[0], system[last, 0], size = 0, 1.0, 1
    for _ in range(8 * count):
        for c in range(points.shape[1]):
            points[count, c] = 0
            for i in range(size):
                points[count, c] += system[last, i] * points[members[i], c]
        best, least = -1, _dot(points, count, count) - 1e-13
        for k in range(count):
            if _dot(points, k, count) < least:
                best, least = k, _dot(points, k, count)
        if best < 0 or size == last:
            return
        members[size], system[last, size], size = best, 0.0, size + 1
        leaving = 0
        while leaving >= 0:
            if not _affine_minimum(points, members, size, system):
                return
            leaving, share = -1, 1.0
            for i in range(size):
                now, goal = system[last, i], system[i, last]
                if goal < 0 and now / (now - goal) < share:
                    leaving, share = i, now / (now - goal)
            for i in range(size):
                system[last, i] += share * (system[i, last] - system[last, i])
            if leaving >= 0:
                size -= 1
                members[leaving], system[last, leaving] = members[size], system[last, size]


@kernel
def _step(
    image: Array, marker: Array, inside: Array, steps: Array, cells: Array, moved: Array,
    points: Array, members: Array, system: Array,
) -> None:  # fmt: skip
    for i in range(cells.size):
        p, count = cells[i], 0
        for step in steps:
            if inside[p + step]:
                for c in range(image.shape[1]):
                    points[count, c] = marker[p + step, c] - image[p, c]
                count += 1
        _shortest_in_hull(points, count, members, system)
        for c in range(image.shape[1]):
            moved[i, c] = image[p, c] + points[count, c]


@kernel
def _commit(marker: Array, waiting: Array, steps: Array, cells: Array, moved: Array) -> int:
    """Move the cells that do not rest, and list after them those that read one; count these."""
    # `waiting` is 1 for pixels and 2 for those already listed.
    count = 0
    for i in range(len(moved)):
        p, length = cells[i], 0.0
        for c in range(marker.shape[1]):
            length += (moved[i, c] - marker[p, c]) ** 2
        if length > _REST**2:
            for c in range(marker.shape[1]):
                marker[p, c] = moved[i, c]
            for step in steps:
                if waiting[p - step] == 1:
                    waiting[p - step], cells[len(moved) + count] = 2, p - step
                    count += 1
    for i in range(count):
        cells[i] = cells[len(moved) + i]
        waiting[cells[i]] = 1
    return count


def ball_leveling(image: Array, marker: Array, offsets: Array, max_num_iter: float) -> Array:
    """Level finite, non-empty images with their channels last, as float64."""
    grid, channels = make_grid(image.shape[:-1], offsets), image.shape[-1]
    inside, steps = grid.empty(np.uint8, 0), np.append(0, grid.steps)
    grid.pixels(inside)[...] = 1
    pixels, center = np.flatnonzero(inside), image.reshape(-1, channels)[0].astype(np.float64)
    goal, state = np.zeros((2, grid.size, channels))
    goal[pixels], state[pixels] = (a.reshape(-1, channels) - center for a in (image, marker))
    scale = max(np.abs(goal).max(), np.abs(state).max()) or 1.0
    goal /= scale
    state /= scale
    cells, moved, count = np.tile(pixels, 2), np.empty((pixels.size, channels)), pixels.size

    def step(start: int, stop: int) -> None:
        points, system = np.empty((steps.size + 1, channels)), np.empty((channels + 2,) * 2)
        scratch = points, np.empty(channels + 2, np.int64), system
        _step(goal, state, inside, steps, cells[start:stop], moved[start:stop], *scratch)

    while count and max_num_iter > 0:
        run_slabs(step, count, 100)
        count, max_num_iter = _commit(state, inside, steps, cells, moved[:count]), max_num_iter - 1
    return np.asarray(state[pixels] * scale + center).reshape(image.shape)
