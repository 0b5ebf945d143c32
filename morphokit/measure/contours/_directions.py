"""The directions in which level lines leave each point.

Lines run along the edges between pixels, with the upper level sets connected along the axes.
All the lines on one edge are followed together, as an interval of levels that splits where
they part.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..._core.checks import check_finite, check_integer, check_number, check_ordered, check_planar
from ..._core.jit import kernel
from ..._core.threads import run_slabs
from ..._core.typing import Array

#: Lines are followed for this many steps, which fixes a direction to about 6 degrees.
MAX_LENGTH = 10
# Headings turn anticlockwise from the east. For each: the step in rows and columns, and the
# pixel ahead on the left, from the one whose top left corner is the point.
_HEADINGS = np.array([(0, 1, -1, 0), (-1, 0, -1, -1), (0, -1, 0, -1), (1, 0, 0, 0)])
_LENGTH, _BIN = 3, 4


def _is_straight(word: tuple[int, ...]) -> bool:
    """Tell whether headings, from 0, sample a straight line: two of them, evenly mixed."""
    if max(word) - min(word) > 1:
        return False
    sums = np.cumsum([0, *word])
    return all(np.ptp(sums[n:] - sums[:-n]) <= 1 for n in range(1, len(word)))


@functools.cache
def _automaton(n_directions: int) -> Array:
    """Give a row for each straight path: the row after each turn or -1, its length and its bin."""
    words, rows = [(0,)], []
    for word in words:
        row = []
        for turn in -1, 0, 1:
            longer = (*word, word[-1] + turn)
            row.append(len(words) if len(word) < MAX_LENGTH and _is_straight(longer) else -1)
            words += [longer] * (row[-1] >= 0)  # type: ignore[list-item]
        turned = math.atan2(sum(word), word.count(0)) / math.tau
        rows.append([*row, len(word), round(turned * n_directions)])
    return np.array(rows)


@kernel
def _trace(
    levels: Array,
    headings: Array,
    paths: Array,
    min_length: int,
    stack: Array,
    start: int,
    counts: Array,
) -> None:
    """Count the lines of the rows from `start` on. The image has a frame of NaN."""
    # A row of the stack holds a path, its end, its heading, and the levels that take it.
    n = counts.shape[3]
    for at in range(counts.shape[0] * counts.shape[1]):
        row, column = divmod(at, counts.shape[1])
        y0, x0 = start + row + 1, column + 1
        for first in range(4):
            left = levels[y0 + headings[first, 2], x0 + headings[first, 3]]
            right = levels[y0 + headings[first - 1 & 3, 2], x0 + headings[first - 1 & 3, 3]]
            if not (left < right or left > right):
                continue
            side, top = int(left < right), 1
            stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, y0, x0, first
            stack[0, 4], stack[0, 5] = min(left, right), max(left, right)
            while top:
                top -= 1
                path, heading, low, high = (
                    int(stack[top, 0]),
                    int(stack[top, 3]),
                    stack[top, 4],
                    stack[top, 5],
                )
                y, x = (
                    int(stack[top, 1]) + headings[heading, 0],
                    int(stack[top, 2]) + headings[heading, 1],
                )
                left = levels[y + headings[heading, 2], x + headings[heading, 3]]
                right = levels[y + headings[heading - 1 & 3, 2], x + headings[heading - 1 & 3, 3]]
                bright, dark = (right, left) if side else (left, right)
                ended = high - low
                for k in range(0 if np.isnan(left + right) else 3):
                    # To the bright side, straight on, or to the dark side.
                    lower = max(low, bright if k == 0 else dark if k == 1 else low)
                    upper = min(high, high if k == 0 else bright if k == 1 else min(bright, dark))
                    turn = k - 1 if side else 1 - k
                    if upper > lower and paths[path, turn + 1] >= 0:
                        stack[top, 0], stack[top, 1], stack[top, 2] = paths[path, turn + 1], y, x
                        stack[top, 3], stack[top, 4], stack[top, 5] = (
                            heading + turn & 3,
                            lower,
                            upper,
                        )
                        top, ended = top + 1, ended - (upper - lower)
                if ended > 0 and paths[path, _LENGTH] >= min_length:
                    direction = (first * n // 4 + paths[path, _BIN]) % n
                    total = counts[row, column, side, direction] + ended
                    counts[row, column, side, direction] = min(total, 65535)


def check_tracing(n_directions: int, min_length: int, step: float) -> tuple[int, int, float]:
    """Check the options of `level_line_directions`."""
    n_directions = check_integer(n_directions, "n_directions", minimum=4, maximum=64)
    if n_directions % 4:
        raise ValueError(f"`n_directions` must be a multiple of 4, got {n_directions}")
    min_length = check_integer(min_length, "min_length", minimum=1, maximum=MAX_LENGTH)
    return n_directions, min_length, check_number(step, "step", minimum=1e-100, maximum=1e100)


def trace_level_lines(
    image: Array,
    n_directions: int,
    min_length: int,
    step: float,
    take: Callable[[slice, Array], None],
) -> None:
    """Hand the counts of a checked 2-D image to `take`, some rows at a time."""
    check_finite(image, "image", limit=1e100)
    levels = np.pad(np.floor(image.astype(np.float64) / step), 1, constant_values=np.nan)

    def trace(start: int, stop: int) -> None:
        counts = np.zeros((stop - start, image.shape[1], 2, n_directions), np.uint16)
        stack = np.empty((3 * MAX_LENGTH, 6))
        _trace(levels, _HEADINGS, _automaton(n_directions), min_length, stack, start, counts)
        take(slice(start, stop), counts)

    run_slabs(trace, len(image), 64 * image.shape[1], 1 << 20)


def level_line_directions(
    image: ArrayLike, *, n_directions: int = 32, min_length: int = 3, step: float = 1
) -> Array:
    """Count the level lines that leave each point in each direction.

    Which directions occur depends on the geometry of the scene, not on its lighting [1]_.
    Each line is followed both ways for as long as it is straight, up to ten steps. The time
    is linear.

    Parameters
    ----------
    image : array_like
        A 2-D image with finite values.
    n_directions : int, optional
        Bins in a full turn, a multiple of 4 up to 64. The paper says 32, but also pi/8.
    min_length : int, optional
        Straight parts of fewer steps are ignored.
    step : float, optional
        The distance between the levels. Set it for floats.

    Returns
    -------
    counts : ndarray of uint16, shape ``(*image.shape, 2, n_directions)``
        At the top left corner of each pixel, the lines that leave with the bright side on
        their left, and then on their right. Direction 0 points along the rows, and the
        next ones turn anticlockwise on the screen. Counts stop at 65535.

    References
    ----------
    .. [1] F. Guichard, S. Bouchafa and D. Aubert, "A change detector based on level
           sets", ISMM 2000.

    Examples
    --------
    >>> level_line_directions([[7] * 8, [2] * 8], n_directions=4)[1, 4]
    array([[5, 0, 0, 0],
           [0, 0, 5, 0]], dtype=uint16)
    """
    image, options = (
        check_planar(check_ordered(image)),
        check_tracing(n_directions, min_length, step),
    )
    counts = np.empty((*image.shape, 2, options[0]), np.uint16)
    trace_level_lines(image, *options, counts.__setitem__)
    return counts
