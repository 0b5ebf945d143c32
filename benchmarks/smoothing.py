"""Linear filters, thresholds and snakes beside SciPy's and scikit-image's."""

import functools
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.ndimage
import skimage

import morphokit

from . import images
from .clock import take_turns
from .harness import Row, figure

_VOLUME_SIDE = 144


class _Case(NamedTuple):
    name: str
    setting: str
    call: Callable[[Any], Any]  # takes the function


def _cases(side: int, volume_side: int) -> list[_Case]:
    grey = images.mosaic(side)
    smooth = skimage.filters.gaussian(grey, 2)
    volume = scipy.ndimage.gaussian_filter(np.random.default_rng(0).random((volume_side,) * 3), 2)
    small = images.mosaic(side // 4) / 255
    edges = skimage.segmentation.inverse_gaussian_gradient(small)
    block = volume[(slice(volume_side // 3),) * 3].copy()
    gaussian = "ndimage.gaussian_filter"
    # The snakes take an even number of smoothing steps, or scikit-image's calls would differ.
    chan_vese = "segmentation.morphological_chan_vese"
    geodesic = "segmentation.morphological_geodesic_active_contour"
    return [
        _Case(gaussian, "float64, sigma 1", lambda f: f(smooth, 1)),
        _Case(gaussian, "float64, sigma 2", lambda f: f(smooth, 2)),
        _Case(gaussian, "float64, sigma 8", lambda f: f(smooth, 8)),
        _Case(gaussian, "uint8, sigma 2", lambda f: f(grey, 2)),
        _Case(gaussian, "3-D float64, sigma 2", lambda f: f(volume, 2)),
        _Case("ndimage.gaussian_filter1d", "float64, axis 0", lambda f: f(smooth, 2, 0)),
        _Case("ndimage.gaussian_filter1d", "float64, axis 1", lambda f: f(smooth, 2, 1)),
        _Case("ndimage.uniform_filter", "float64, size 9", lambda f: f(smooth, 9)),
        _Case("ndimage.uniform_filter", "3-D float64, size 9", lambda f: f(volume, 9)),
        _Case("ndimage.sobel", "float64", lambda f: f(smooth)),
        _Case("filters.gaussian", "uint8, sigma 2", lambda f: f(grey, 2)),
        _Case("filters.sobel", "float64", lambda f: f(smooth)),
        _Case("filters.threshold_otsu", "uint8", lambda f: f(grey)),
        _Case("filters.threshold_otsu", "float64", lambda f: f(smooth)),
        _Case("filters.threshold_sauvola", "uint8, window 25", lambda f: f(grey, 25)),
        _Case("filters.threshold_niblack", "uint8, window 25", lambda f: f(grey, 25)),
        _Case("filters.threshold_local", "uint8, block 35", lambda f: f(grey, 35)),
        _Case("filters.apply_hysteresis_threshold", "float64", lambda f: f(smooth, 0.4, 0.7)),
        _Case(chan_vese, f"side {len(small)}, 20 iterations", lambda f: f(small, 20)),
        _Case(chan_vese, f"3-D, side {len(block)}, 20 iterations", lambda f: f(block, 20)),
        _Case(geodesic, f"side {len(edges)}, 20 iterations", lambda f: f(edges, 20, balloon=-1)),
    ]


def rows(pattern: str, side: int = images.SIDE, volume_side: int = _VOLUME_SIDE) -> Iterator[Row]:
    """Time each case, and stop unless the results are equal in every pixel."""
    for case in _cases(side, volume_side):
        if not re.search(pattern, case.name):
            continue
        module, name = case.name.split(".")
        homes = {"ours": morphokit, "theirs": scipy if module == "ndimage" else skimage}
        functions = {key: getattr(getattr(home, module), name) for key, home in homes.items()}
        timings = take_turns(
            {key: functools.partial(case.call, function) for key, function in functions.items()}
        )
        ours = timings["ours"]
        theirs = timings["theirs"]
        if not np.array_equal(ours.result, theirs.result):
            raise SystemExit(f"{case.name} ({case.setting}) differs from the original")
        yield {
            "Name": f":func:`{case.name} <morphokit.{case.name}>`",
            "Input": case.setting,
            "morphokit, ms": figure(1e3 * ours.seconds),
            "Original, ms": figure(1e3 * theirs.seconds),
            "Speed-up": figure(theirs.seconds / ours.seconds),
        }
