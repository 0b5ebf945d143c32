"""Whole analyses on scikit-image and SciPy, with one word changed, and under `patch`."""

import functools
import re
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import skimage
from scipy import ndimage

import morphokit

from .analyses import ANALYSES, Outcome
from .clock import take_turns
from .harness import Row, equal, figure

# The default watershed starts markers of equal value in another order, which moves some borders.
_LEAST_AGREEMENT = 0.97


def patched(call: Callable[[], Any]) -> Any:
    """Make a call under `morphokit.patch`, whose own time counts too."""
    with morphokit.patch():
        return call()


def _check_identical(name: str, ours: Outcome, theirs: Outcome) -> None:
    np.testing.assert_array_equal(ours.objects, theirs.objects, err_msg=name, strict=True)
    assert list(ours.table) == list(theirs.table), name
    for column, values in theirs.table.items():
        np.testing.assert_allclose(ours.table[column], values, 1e-9, 1e-7, err_msg=column)


def _agreement(name: str, ours: Outcome, theirs: Outcome) -> float:
    """Give the share of equal pixels among those in an object; stop if it is too low."""
    found = (ours.objects != 0) | (theirs.objects != 0)
    share = equal(ours.objects[found], theirs.objects[found])
    if share < _LEAST_AGREEMENT:
        raise SystemExit(f"{name}: only {share:.2%} of the objects' pixels agree")
    if share == 1:
        _check_identical(name, ours, theirs)
    return share


def rows(pattern: str) -> Iterator[Row]:
    """Time each analysis from its image to its table."""
    gains = []
    patched_gains = []
    for name in filter(re.compile(pattern).search, ANALYSES):
        analysis = ANALYSES[name]
        image = analysis.make_image()
        unchanged = functools.partial(analysis.run, skimage, ndimage, image)
        times = take_turns(
            {
                "theirs": unchanged,
                "ours": functools.partial(analysis.run, morphokit, morphokit.ndimage, image),
                "patched": functools.partial(patched, unchanged),
            },
            window=1,
        )
        expected = times["theirs"].result
        _check_identical(name, times["patched"].result, expected)
        share = _agreement(name, times["ours"].result, expected)
        gains.append(times["theirs"].seconds / times["ours"].seconds)
        patched_gains.append(times["theirs"].seconds / times["patched"].seconds)
        yield {
            "Analysis": name,
            "scikit-image and SciPy, ms": figure(1e3 * times["theirs"].seconds),
            "morphokit, ms": figure(1e3 * times["ours"].seconds),
            "Speed-up": figure(gains[-1]),
            "Equal pixels": "all" if share == 1 else f"{min(share, 0.9999):.2%}",
            "Speed-up under patch()": figure(patched_gains[-1]),
        }
    yield {
        "Analysis": "geometric mean",
        "scikit-image and SciPy, ms": "",
        "morphokit, ms": "",
        "Speed-up": figure(statistics.geometric_mean(gains)),
        "Equal pixels": "",
        "Speed-up under patch()": figure(statistics.geometric_mean(patched_gains)),
    }
