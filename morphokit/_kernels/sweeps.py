"""One sweep of a separable linear filter through an array: down its columns, along its rows.

The array is a stack of planes. Rows enter a ring of lines as doubles. The filter down the columns
gives one line, which the filter along the rows reads while it is still in the cache.
"""

from typing import NamedTuple

from .._core.borders import fold
from .._core.jit import inline, kernel
from .._core.simd import add, load, store
from .._core.typing import Array
from .lines import LANES, extend_line, narrowed, read_line, subtract, weigh_pairs

#: Kinds of filter: none, a symmetric kernel, an antisymmetric one, and a running mean.
SKIP, EVEN, ODD, MEAN = range(4)


class Window(NamedTuple):
    """A filter along one axis, without its weights."""

    kind: int
    before: int  # samples that it sees before the pixel
    after: int  # and after it
    border: int


class Layout(NamedTuple):
    """The shape of a plane, and the positions of the scratch lines."""

    height: int
    width: int  # elements in a row
    stride: int  # elements from one sample of a row to the next
    pitch: int  # distance between the lines of the ring, which starts at 0
    sums: int  # the running sums down the columns
    middle: int  # the input of the filter along the row, with room on both sides
    result: int  # its output


class Tile(NamedTuple):
    """The part of the array that one call writes."""

    first_plane: int
    stop_plane: int
    top: int
    bottom: int
    left: int
    count: int  # columns; all of them if there is a filter along the rows


@inline
def _mean_down(lines: Array, taps: Array, row: int, size: int, count: int, layout: Layout) -> None:
    """Move the running sums to the window whose first tap is `row`, and divide them."""
    for step in range((count + LANES - 1) // LANES):
        x = step * LANES
        total = load(lines, layout.sums + x)
        if row == 0:
            for k in range(size):
                total = add(total, load(lines, taps[k] + x))
        else:
            entering = load(lines, taps[row + size - 1] + x)
            total = add(total, subtract(entering, load(lines, taps[row - 1] + x)))
        store(lines, layout.sums + x, total)
    for x in range(count):
        lines[layout.middle + x] = lines[layout.sums + x] / size


@inline
def _mean_along(lines: Array, window: Window, layout: Layout) -> None:
    """Take the running mean of the middle line: add what enters less what leaves, then divide."""
    size = window.before + window.after + 1
    stride = layout.stride
    for channel in range(stride):
        leaving = layout.middle - window.before * stride + channel
        to = layout.result + channel
        total = 0.0
        for k in range(size):
            total += lines[leaving + k * stride]
        for _ in range(layout.width // stride):
            lines[to] = total
            total += lines[leaving + size * stride] - lines[leaving]
            leaving += stride
            to += stride
    for x in range(layout.width):
        lines[layout.result + x] /= size


@kernel
def sweep(
    source: Array,
    target: Array,
    scale: float,
    fill: float,
    down: Window,
    down_weights: Array,
    down_taps: Array,
    along: Window,
    along_weights: Array,
    along_taps: Array,
    layout: Layout,
    tile: Tile,
    lines: Array,
    rounds: bool,
) -> None:
    """Filter a tile of `source` times `scale` into `target`; `lines` is scratch space.

    ``down_taps[k]`` is the line that holds row ``tile.top - down.before + k``, and
    ``along_taps[k]`` is where tap k of the middle line starts. The rows below the tile have
    lines of their own and are read first, so a tile of whole columns may overwrite its source.
    A running mean down the columns needs such a tile. If `rounds`, values take the precision of
    `target` between the two filters.
    """
    rows = tile.bottom - tile.top
    count = tile.count
    for plane in range(tile.first_plane, tile.stop_plane):
        corner = plane * layout.height * layout.width + tile.left
        for x in range(count):
            lines[layout.sums + x] = 0.0
        for turn in range(down.after + down.before + rows):
            tap = down.before + rows + turn if turn < down.after else turn - down.after
            seen = fold(tile.top - down.before + tap, layout.height, down.border)
            start = corner + seen * layout.width if seen >= 0 else -1
            read_line(source, start, count, scale, fill, lines, down_taps[tap])
            # Once the last row of the tile is read, all the remaining windows are complete.
            ready = turn - down.before - 2 * down.after
            stop = rows if turn == down.after + down.before + rows - 1 else ready + 1
            for row in range(max(ready, 0), stop):
                if down.kind == MEAN:
                    _mean_down(lines, down_taps, row, down.before + down.after + 1, count, layout)
                elif down.kind != SKIP:
                    is_odd = down.kind == ODD
                    weigh_pairs(lines, down_taps, row, down_weights, is_odd, count, layout.middle)
                finished = layout.middle
                if along.kind != SKIP:
                    if rounds:
                        for x in range(count):
                            lines[layout.middle + x] = narrowed(target, lines[layout.middle + x])
                    reach = max(along.before, along.after)
                    length = count // layout.stride
                    extend_line(
                        lines, layout.middle, length, layout.stride, reach, along.border, fill
                    )
                    finished = layout.result
                    if along.kind == MEAN:
                        _mean_along(lines, along, layout)
                    else:
                        is_odd = along.kind == ODD
                        weigh_pairs(lines, along_taps, 0, along_weights, is_odd, count, finished)
                to = corner + (tile.top + row) * layout.width
                for x in range(count):
                    target[to + x] = narrowed(target, lines[finished + x])
