"""One timing routine for all the contenders of a job."""

import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

_ROUNDS = 3
#: Seconds. Whoever needs longer than this for a call is timed in the first round only.
_LONG_CALL = 2


class Timing(NamedTuple):
    """The best time of a call, and what it returned."""

    seconds: float
    result: Any


def _best_in_window(call: Callable[[], Any], window: float) -> float:
    """Repeat a call for `window` seconds, at least once, and give its least time."""
    times = []
    end = time.perf_counter() + window
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def take_turns(calls: Mapping[str, Callable[[], Any]], window: float = 0.1) -> dict[str, Timing]:
    """Time each named call alike: one call to warm up, then a window in each of three rounds."""
    with warnings.catch_warnings(action="ignore"):
        results = {name: call() for name, call in calls.items()}
        best = {name: _best_in_window(call, window) for name, call in calls.items()}
        for _ in range(_ROUNDS - 1):
            for name, call in calls.items():
                if best[name] < _LONG_CALL:
                    best[name] = min(best[name], _best_in_window(call, window))
    return {name: Timing(best[name], results[name]) for name in calls}


def time_alone(call: Callable[[], Any], window: float = 0.1) -> Timing:
    """Time a call that has no rival."""
    return take_turns({"": call}, window)[""]
