"""Predict a bit from several contexts at once, by mixing their opinions in the logistic domain.

All is in integers, tables too, so every machine finds the same probabilities. Any change of a
constant here changes the stream format.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from .._core.jit import inline, subroutine
from .._core.typing import Array
from ._arithmetic import ONE, code_bit

#: The contexts of one decision.
INPUTS = 6
_REACH, _SEEN, _LEVELS = 2816, 255, 8  # the greatest logit, in 256ths; counts; degrees of trust
_SELECTORS = 128


class Mixer(NamedTuple):
    """What has been learnt, the fixed tables, and room for the decision at hand.

    A counter holds a probability in its top 22 bits, and in its low 8 how often it was used.
    """

    counters: Array
    weights: Array
    stretch: Array
    squash: Array
    contexts: Array
    inputs: Array


@functools.cache
def _tables() -> tuple[Array, Array]:
    unit = 1 << 64
    ratio = sum(unit // (256**k * math.factorial(k)) for k in range(8))  # exp(1 / 256)
    odds, upper = unit, []
    for _ in range(_REACH + 1):
        upper.append(ONE * odds // (unit + odds))
        odds = odds * ratio >> 64
    squash = np.array([ONE - p for p in upper[:0:-1]] + upper, np.int32)
    stretch = np.searchsorted(squash, np.arange(8, ONE, 16)) - _REACH
    return stretch.astype(np.int32), squash


def new_mixer(pixels: int) -> Mixer:
    """Start without knowledge, with tables to suit the size of the image."""
    counters = np.full(1 << min(max(pixels.bit_length() + 2, 16), 22), 1 << 29, np.int32)
    weights = np.full(_SELECTORS * INPUTS * _LEVELS, ONE // 4, np.int32)
    return Mixer(
        counters, weights, *_tables(), np.zeros(INPUTS, np.int64), np.zeros((2, INPUTS), np.int64)
    )


@inline
def _trust(seen: int) -> int:
    return min(seen, 3) + int(seen > 4) + int(seen > 8) + int(seen > 20) + int(seen > 60)


@subroutine
def code_mixed(state: Array, buffer: Array, mixer: Mixer, selector: int, bit: int) -> int:
    """Code a bit under the `contexts`, each below 2**31; `selector` picks the weights."""
    counters, weights, stretch, squash, contexts, inputs = mixer
    total = 0
    for k in range(INPUTS):
        mixed = (contexts[k] * 0x9E3779B1 + (k + 1) * 0x7F4A7C15) & 0xFFFFFFFF
        mixed = (mixed ^ mixed >> 15) * 0x2C1B3C6D & 0xFFFFFFFF
        contexts[k] = mixed * counters.size >> 32
        counter = counters[contexts[k]]
        inputs[0, k] = stretch[counter >> 18]
        inputs[1, k] = (selector * INPUTS + k) * _LEVELS + _trust(counter & 255)
        total += inputs[0, k] * weights[inputs[1, k]]
    p = squash[min(max(total >> 16, -_REACH), _REACH) + _REACH]
    bit = code_bit(state, buffer, p, bit)
    error = bit * ONE - p
    for k in range(INPUTS):
        weight = weights[inputs[1, k]] + (inputs[0, k] * error + (1 << 14) >> 15)
        weights[inputs[1, k]] = min(max(weight, -16 * ONE), 16 * ONE)
        counter = counters[contexts[k]]
        seen, chance = counter & 255, counter >> 8
        chance += (bit * (2**22 - 1) - chance) * (2 * ONE // (2 * seen + 3)) >> 16
        counters[contexts[k]] = chance << 8 | min(seen + 1, _SEEN)
    return bit
