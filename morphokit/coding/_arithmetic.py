"""A binary arithmetic coder in 32-bit integers.

Each model is written once: it passes the true bit when it encodes, and anything when it decodes,
and goes on with the bit that comes back. So the two directions cannot drift apart.
"""

import numpy as np

from .._core.jit import inline, kernel, subroutine
from .._core.typing import Array

_LOW, _HIGH, _CODE, _AT, _DECODING = range(5)
#: Probabilities are fractions of this.
ONE = 1 << 16


class Coder:
    """The registers, and the bytes read or written. Past their end, a decoder reads zeros."""

    def __init__(self, payload: bytes | None = None) -> None:
        self.decoding = payload is not None
        self.state = np.array([0, 2**32 - 1, 0, 0, self.decoding], np.int64)
        self.buffer = np.frombuffer(payload or b"", np.uint8).copy()
        if payload is not None:
            self.state[[_CODE, _AT]] = int.from_bytes(payload[:4].ljust(4, b"\0")), 4

    def __len__(self) -> int:
        return int(self.state[_AT])

    def room(self, bits: int) -> tuple[Array, Array]:
        """Give the registers, and a buffer that holds this many more bits, however surprising."""
        needed = len(self) + 4 * bits
        if not self.decoding and needed > self.buffer.size:
            written, self.buffer = self.buffer[: len(self)], np.empty(needed + len(self), np.uint8)
            self.buffer[: written.size] = written
        return self.state, self.buffer

    def finish(self) -> bytes:
        """Give the bytes. The ends differ in their top byte, so one more picks a value between."""
        return self.buffer[: len(self)].tobytes() + bytes([(self.state[_LOW] >> 24) + 1])


@inline
def code_bit(state: Array, buffer: Array, p: int, bit: int) -> int:
    """Code a bit whose probability of being 1 is ``p / ONE``, with ``0 < p < ONE``."""
    low, high = state[_LOW], state[_HIGH]
    middle = low + ((high - low) * p >> 16)
    if state[_DECODING]:
        bit = int(state[_CODE] <= middle)
    if bit:
        high = middle
    else:
        low = middle + 1
    while (low ^ high) >> 24 == 0:
        at = state[_AT]
        if state[_DECODING]:
            state[_CODE] = (state[_CODE] & 0xFFFFFF) << 8 | (buffer[at] if at < buffer.size else 0)
        else:
            buffer[at] = low >> 24
        state[_AT] = at + 1
        low, high = (low & 0xFFFFFF) << 8, (high & 0xFFFFFF) << 8 | 255
    state[_LOW], state[_HIGH] = low, high
    return bit


@subroutine
def code_counted(state: Array, buffer: Array, counts: Array, model: int, bit: int) -> int:
    """Code a bit by how often its model has seen each so far."""
    zeros, ones = counts[model, 0], counts[model, 1]
    bit = code_bit(state, buffer, max((2 * ones + 1) * (ONE // 2) // (zeros + ones + 1), 1), bit)
    counts[model, bit] += 1
    return bit


@subroutine
def code_number(state: Array, buffer: Array, counts: Array, first: int, number: int) -> int:
    """Code a number below 2**31 - 1: its length in unary by 30 models, and then its digits."""
    length = 0
    while length < 30 and code_counted(
        state, buffer, counts, first + length, int(number + 1 >> length > 1)
    ):
        length += 1
    found = 1
    for k in range(length - 1, -1, -1):
        found = 2 * found + code_bit(state, buffer, ONE // 2, number + 1 >> k & 1)
    return found - 1


@kernel
def _code_bytes(state: Array, buffer: Array, counts: Array, data: Array, width: int) -> None:
    # A model for each place in a record, and each value of the byte's higher bits.
    for k in range(data.size):
        node = 1
        for shift in range(7, -1, -1):
            node = 2 * node + code_counted(
                state, buffer, counts, k % width * 256 + node, data[k] >> shift & 1
            )
        data[k] = node & 255


def code_bytes(coder: Coder, data: Array, width: int) -> Coder:
    """Code writable bytes that form records of `width`, in place."""
    _code_bytes(*coder.room(8 * data.size), np.zeros((256 * width, 2), np.int64), data, width)
    return coder
