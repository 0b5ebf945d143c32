"""Code one erosion in raster order, given the dilation of the next: the "context" method.

That dilation, the *floor*, is known on all sides of a pixel, and the erosion on the sides already
passed. Only where the erosion exceeds the floor is there a skeleton point.
"""

import math

import numpy as np

from .._core.jit import inline, kernel, subroutine
from .._core.typing import Array, Shape
from ._arithmetic import Coder, code_counted
from ._mixing import Mixer, code_mixed, new_mixer

_MARGIN, _BATCH, _MOST_BITS = 4, 1 << 16, 72


@kernel
def _code_mask(
    state: Array,
    buffer: Array,
    mixer: Mixer,
    counts: Array,
    x: Array,
    y: Array,
    row: int,
    plane: int,
    kind: int,
    start: int,
    stop: int,
) -> None:
    # The registers slide along the rows: a, b, c, d hold x from this row up, e to i hold y from two
    # rows above to two below, and j, k, m hold x around this row in the plane before. The low bit
    # of each is its rightmost pixel. Cells between the rows have the floor 2.
    a = b = c = d = e = f = g = h = i = j = k = m = 0
    for p in range(start - 6, stop):
        a, b = (a << 1 | x[p - 1]) & 31, (b << 1 | x[p - row + 3]) & 127
        c, d = (c << 1 | x[p - 2 * row + 3]) & 127, (d << 1 | x[p - 3 * row + 2]) & 31
        e, f = (e << 1 | y[p - 2 * row + 2] & 1) & 31, (f << 1 | y[p - row + 2] & 1) & 31
        g, h = (g << 1 | y[p + 2] & 1) & 31, (h << 1 | y[p + row + 2] & 1) & 31
        i = (i << 1 | y[p + 2 * row + 2] & 1) & 31
        if plane:
            q = p - plane + 1
            j, k, m = (j << 1 | x[q - row]) & 7, (k << 1 | x[q]) & 7, (m << 1 | x[q + row]) & 7
        if p < start or y[p]:
            continue
        if a & 7 | b & 62 | c & 28 | g | h | i & 14 | j | k | m == 0:
            x[p] = code_counted(state, buffer, counts, 2 * kind + int(a | b | c | d | i != 0), x[p])
            continue
        near = (a & 1) << 3 | b >> 2 & 7
        ring = (g >> 1 & 1) << 3 | h >> 1 & 7
        floor, behind = ring << 4 | f & 14 | g >> 3 & 1, j << 6 | k << 3 | m
        ten = (a & 3) << 8 | (b >> 1 & 31) << 3 | c >> 2 & 7
        wide = (a & 15) << 12 | b << 5 | c >> 1 & 31
        mixer.contexts[0] = ((near << 4 | ring) << 2 | kind) << 3 | k
        mixer.contexts[1] = (ten << 8 | floor) << 3 | k
        mixer.contexts[2] = ((wide << 4 | ring) << 2 | kind) << 3 | k
        mixer.contexts[3] = (((a << 7 | b) << 7 | c) << 5 | d) << 4 | ring
        mixer.contexts[4] = ((((near << 5 | f) << 5 | g) << 5 | h) << 5 | i) << 2 | kind
        mixer.contexts[5] = (
            (ten << 9 | (behind if plane else h << 4 | i >> 1)) << 2 | kind
        ) << 8 | floor
        x[p] = code_mixed(state, buffer, mixer, 2 * int(kind > 0) + int(floor > 0), x[p])


@inline
def _size(number: int) -> int:
    """Give the binary digits of a magnitude, up to 11."""
    digits = 0
    while digits < 11 and abs(number) >> digits:
        digits += 1
    return digits


@subroutine
def _ask(
    state: Array, buffer: Array, mixer: Mixer, question: int, cues: tuple[int, ...], bit: int
) -> int:
    for k in range(len(cues)):
        mixer.contexts[k] = (cues[k] << 8 | question) & 0x7FFFFFFF
    return code_mixed(state, buffer, mixer, min(question, 127), bit)


@subroutine
def _code_step(state: Array, buffer: Array, mixer: Mixer, cues: tuple[int, ...], step: int) -> int:
    """Code a signed number: zero or not, its sign, its length in unary, and its digits."""
    if _ask(state, buffer, mixer, 8, cues, int(step == 0)):
        return 0
    negative, length, found = _ask(state, buffer, mixer, 9, cues, int(step < 0)), 0, 1
    while length < 30 and _ask(
        state, buffer, mixer, 10 + 30 * negative + length, cues, int(abs(step) >> length > 1)
    ):
        length += 1
    for k in range(length - 1, -1, -1):
        question = 70 + 3 * length + (found if found < 4 else 0)
        found = 2 * found + _ask(state, buffer, mixer, question, cues, abs(step) >> k & 1)
    return -found if negative else found


@kernel
def _code_grey(
    state: Array,
    buffer: Array,
    mixer: Mixer,
    counts: Array,
    x: Array,
    y: Array,
    row: int,
    plane: int,
    kind: int,
    start: int,
    stop: int,
    top: int,
) -> None:
    # Among few values, as in label images, a pixel is first compared with its floor and with its
    # neighbours. Failing that, or among many, it is coded as a step from a linear prediction.
    for p in range(start, stop):
        low = int(y[p])
        if low >= top:
            continue
        w, n, nw, ne = int(x[p - 1]), int(x[p - row]), int(x[p - row - 1]), int(x[p - row + 1])
        ww, nn, value = int(x[p - 2]), int(x[p - 2 * row]), int(x[p])
        back = int(x[p - plane]) if plane else int(x[p - row + 2])
        tried = -1
        if w == n == nw == ne == back == ww == nn >= low and y[p + 1] == low == y[p + row]:
            if code_counted(state, buffer, counts, 2 * kind + int(w > low), int(value == w)):
                x[p] = w
                continue
            tried = w
        busy = _size(abs(w - nw) + abs(n - nw) + abs(n - ne) + abs(w - ww) + abs(n - nn))
        guess = min(max((5 * (w + n) - 3 * nw + ne + 4) >> 3, low), top)
        found, same = -1, int(w == ww) + int(n == nn) + int(w == nw) + int(n == nw) + int(n == ne)
        options = (low, w, n, ne, back, nw)
        for k in range(6 if same > 2 else int(y[p - 1] == w or y[p - row] == n)):
            option, fresh = options[k], options[k] >= low and options[k] != tried
            for earlier in range(k):
                fresh &= options[earlier] != option
            if not fresh:
                continue
            near = far = ahead = 0
            for q in (-1, -row, -row - 1, -row + 1):
                near = 3 * near + int(x[p + q] >= option) + int(x[p + q] == option)
            for q in (-2, -2 * row, -row - 2, -row + 2, -2 * row - 1, -2 * row + 1, -plane or -3):
                far = 2 * far + int(x[p + q] == option)
            for q in (1, row, row - 1, row + 1, -1, -row):
                ahead = 3 * ahead + int(y[p + q] >= option) + int(y[p + q] == option)
            off = 2 * _size(option - guess) + int(option > guess)
            cues = (
                near << 2 | kind,
                near << 7 | far,
                (near << 10 | ahead) << 2 | kind,
                (off << 4 | busy) << 7 | near,
                far << 15 | ahead << 5 | off,
                option << 7 | near,
            )
            if _ask(state, buffer, mixer, k, cues, int(value == option)):
                found = option
                break
        if found < 0:
            dw, dn, de, dl = (
                min(max(w - guess, -15), 15) + 15,
                min(max(n - guess, -15), 15) + 15,
                min(max(ne - guess, -15), 15) + 15,
                min(guess - low, 31),
            )
            db, asked = min(max(back - guess, -15), 15) + 15, int(same > 2)
            rise = min(max(max(y[p + 1], y[p + row]) - guess, -15), 15) + 15
            cues = (
                (busy << 2 | kind) << 1 | asked,
                (dw << 5 | dn) << 2 | kind,
                (dl << 4 | busy) << 1 | asked,
                (de << 5 | db) << 4 | busy,
                rise << 5 | dl,
                guess << 1 | int(kind > 0),
            )
            found = guess + _code_step(state, buffer, mixer, cues, value - guess)
        x[p] = min(max(found, low), top)


class ContextModel:
    """What is learnt from the layers of one image, whose values are the ranks from 0 to `top`."""

    def __init__(self, shape: Shape, top: int) -> None:
        long = [side for side in shape if side > 1]
        self.shape, self.top = (math.prod(long[:-2]), *[1, 1, *long][-2:]), top
        self.mixer, self.counts = new_mixer(math.prod(shape)), np.zeros((8, 2), np.int64)

    def code(self, coder: Coder, layer: Array, floor: Array, order: int, is_first: bool) -> Array:
        """Code a layer and give it back. A decoder passes the floor for it."""
        planes, height, width = self.shape
        row = width + _MARGIN
        plane = (height + _MARGIN) * row
        behind = plane * (planes > 1)
        origin = behind + _MARGIN * row + 8
        dtype = np.uint8 if self.top == 1 else np.int32
        x, y = (
            np.zeros(origin + planes * plane, dtype),
            np.full(origin + planes * plane, self.top + 1, dtype),
        )
        inside = slice(None), slice(height), slice(width)
        for cells, image in (x, layer), (y, floor):
            cells[origin:].reshape(planes, -1, row)[inside] = image.reshape(self.shape)
        stop, kind = x.size - _MARGIN * row, int(order > 0) + int(is_first and order > 0)
        for start in range(origin, stop, _BATCH):
            end = min(start + _BATCH, stop)
            arrays = (
                *coder.room((end - start) * (1 if self.top == 1 else _MOST_BITS)),
                self.mixer,
                self.counts,
                x,
                y,
            )
            if self.top == 1:
                _code_mask(*arrays, row, behind, kind, start, end)
            else:
                _code_grey(*arrays, row, behind, kind, start, end, self.top)
        return x[origin:].reshape(planes, -1, row)[inside].astype(floor.dtype).reshape(floor.shape)
