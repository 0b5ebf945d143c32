"""The lower envelope of the cost curves along a line, in linear time.

After Meijster, Roerdink and Hesselink, with pixel sizes. Their cityblock
separator is misprinted; the one here follows from its definition.
"""

import math

import numpy as np

from .._core.jit import inline, kernel
from .._core.typing import Array, Scalar

EUCLIDEAN, CITYBLOCK, CHESSBOARD = range(3)
METRICS = {"euclidean": EUCLIDEAN, "cityblock": CITYBLOCK, "chessboard": CHESSBOARD}

# Columns of the stack of curves on the envelope.
_SITE, _COST, _FROM, _SOURCE = range(4)


@inline
def step_cost(steps: Scalar, size: Scalar, metric: int) -> Scalar:
    """Give the cost of some steps along one axis."""
    distance = steps * size
    return distance * distance if metric == EUCLIDEAN else distance


@inline
def _offer(x: float, site: float, cost: float, size: float, metric: int) -> float:
    """Give the cost at `x` by way of the pixel `site`."""
    along = step_cost(abs(x - site), size, metric)
    return float(max(cost, along) if metric == CHESSBOARD else cost + along)


@inline
def _separator(i: float, at_i: float, u: float, at_u: float, size: float, metric: int) -> float:
    """Give the position up to which site `i` offers no more than the later site `u`."""
    middle = (i + u) / 2
    if metric == EUCLIDEAN:
        return middle + (at_u - at_i) / (2 * size * size * (u - i))
    if metric == CITYBLOCK:
        return np.inf if at_u >= at_i + size * (u - i) else middle + (at_u - at_i) / (2 * size)
    return max(i + at_u / size, middle) if at_i <= at_u else min(u - at_i / size, middle)


@kernel
def _lower_envelopes(
    costs: Array,
    nearest: Array | None,
    length: int,
    inner: int,
    size: float,
    metric: int,
    numbers: Array,
    stack: Array,
) -> None:
    # Curve q of the stack is the first lowest from stack[q, _FROM] up to the next curve.
    for number in numbers:
        corner = number // inner * length * inner + number % inner
        q = -1
        for position in range(length):
            at, u = corner + position * inner, float(position)
            cost = float(costs[at])
            if cost == np.inf:
                continue
            if cost == 0 and 0 < position < length - 1:
                if costs[at - inner] == 0 and costs[at + inner] == 0:
                    continue  # the ends of a run of zeros hide its inside
            while q >= 0:
                x = stack[q, _FROM]
                kept = _offer(x, stack[q, _SITE], stack[q, _COST], size, metric)
                if kept <= _offer(x, u, cost, size, metric):
                    break
                q -= 1
            x = 0.0
            if q >= 0:
                i, at_i = stack[q, _SITE], stack[q, _COST]
                x = np.floor(_separator(i, at_i, u, cost, size, metric)) + 1
                if nearest is not None and x <= length:  # rounding must not decide a tie
                    if _offer(x - 1, u, cost, size, metric) < _offer(x - 1, i, at_i, size, metric):
                        x -= 1
                    elif _offer(x, u, cost, size, metric) >= _offer(x, i, at_i, size, metric):
                        x += 1
                x = max(x, stack[q, _FROM] + 1)
            if x < length:
                q += 1
                stack[q, _SITE], stack[q, _COST], stack[q, _FROM] = u, cost, x
                if nearest is not None:
                    stack[q, _SOURCE] = nearest[at]
        position = length - 1
        while q >= 0:
            at = corner + position * inner
            if costs[at] != 0:
                costs[at] = _offer(float(position), stack[q, _SITE], stack[q, _COST], size, metric)
                if nearest is not None:
                    nearest[at] = stack[q, _SOURCE]
            q -= position == stack[q, _FROM]
            position -= 1


def lower_envelopes(
    costs: Array, nearest: Array | None, axis: int, size: float, metric: int, numbers: Array
) -> None:
    """Transform the numbered lines along an axis in place; `nearest` follows the costs."""
    length, inner = costs.shape[axis], math.prod(costs.shape[axis + 1 :])
    sources = None if nearest is None else nearest.ravel()
    stack = np.empty((length, 4))
    _lower_envelopes(costs.ravel(), sources, length, inner, size, metric, numbers, stack)
