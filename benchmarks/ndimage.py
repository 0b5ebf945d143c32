"""The morphology and measurements of `morphokit.ndimage` beside SciPy's, at three sizes."""

import functools
import re
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.ndimage
import skimage

import morphokit.ndimage

from . import images
from .clock import take_turns
from .harness import Row, figure

SHAPES = {"2048x2048": (2048, 2048), "144x144x144": (144,) * 3, "16x16x16": (16,) * 3}
_WINDOW = 0.02  # seconds; a large call of SciPy's takes longer and runs once in each
_GREY = "grey_erosion grey_dilation grey_opening grey_closing white_tophat black_tophat"
_SUMS = "sum sum_labels mean variance standard_deviation center_of_mass"

Call = Callable[[Callable[..., Any]], Any]


def _smooth_image(shape: tuple[int, ...]) -> np.ndarray:
    """Give smoothed photographs or, in 3-D, smoothed noise; as float64 from 0 to 255."""
    if len(shape) == 2:
        image = scipy.ndimage.gaussian_filter(images.mosaic(shape[0]).astype(float), 1)
    else:
        image = scipy.ndimage.gaussian_filter(np.random.default_rng(0).random(shape), 2)
    return (image - image.min()) / np.ptp(image) * 255


def calls(shape: tuple[int, ...]) -> dict[str, Call]:
    """Give typical calls, by the function's name and perhaps a remark after a comma."""
    smooth = _smooth_image(shape)
    grey = smooth.astype(np.uint8)
    mask = smooth > np.median(smooth)
    bright = smooth > np.quantile(smooth, 0.85)
    labels, count = scipy.ndimage.label(bright)
    index = np.arange(1, count + 1)
    ball = skimage.morphology.disk if len(shape) == 2 else skimage.morphology.ball
    small_ball = ball(2)
    large_ball = ball(4)
    sampling = (0.7, 0.3, 0.3)[: len(shape)]
    heights = scipy.ndimage.generate_binary_structure(len(shape), 1) * 4.0
    groups: dict[str, Call] = {
        "distance_transform_edt distance_transform_cdt label binary_fill_holes": lambda f: f(mask),
        "distance_transform_edt, sampling": lambda f: f(mask, sampling),
        "distance_transform_edt, indices": lambda f: f(mask, return_indices=True),
        "find_objects": lambda f: f(labels),
        "binary_erosion binary_dilation binary_hit_or_miss": lambda f: f(mask),
        "binary_dilation, 10 iterations": lambda f: f(bright, iterations=10),
        "binary_opening binary_closing": lambda f: f(mask, small_ball),
        "binary_propagation": lambda f: f(bright, mask=mask),
        "minimum_filter maximum_filter minimum_filter1d maximum_filter1d": lambda f: f(grey, 5),
        "maximum_filter, float64 by a ball": lambda f: f(smooth, footprint=large_ball),
        _GREY: lambda f: f(grey, size=5),
        "grey_dilation, float64 by heights": lambda f: f(smooth, structure=heights),
        "morphological_gradient morphological_laplace": lambda f: f(grey, size=3),
        _SUMS: lambda f: f(smooth, labels, index),
        "minimum maximum": lambda f: f(grey, labels, index),
        "minimum_position maximum_position extrema": lambda f: f(smooth, labels, index),
        "maximum_position, with ties": lambda f: f(grey, labels, index),
    }
    return {
        title: call
        for titles, call in groups.items()
        for title in ([titles] if "," in titles else titles.split())
    }


def _speed_up(title: str, call: Call) -> tuple[float, float]:
    """Give our time, and SciPy's divided by it. The results must be equal."""
    name = title.partition(",")[0]
    modules = {"ours": morphokit.ndimage, "theirs": scipy.ndimage}
    contenders = {key: functools.partial(call, getattr(modules[key], name)) for key in modules}
    ours, theirs = take_turns(contenders, _WINDOW).values()
    np.testing.assert_equal(ours.result, theirs.result, err_msg=title)
    return ours.seconds, theirs.seconds / ours.seconds


def rows(pattern: str) -> Iterator[Row]:
    """Time each call at each size, and end with the geometric means."""
    calls_by_size = {size: calls(shape) for size, shape in SHAPES.items()}
    speed_ups: dict[str, list[float]] = {size: [] for size in SHAPES}
    titles = list(filter(re.compile(pattern).search, next(iter(calls_by_size.values()))))
    for title in titles:
        name, comma, remark = title.partition(",")
        row = {"Name": f":func:`{name} <morphokit.ndimage.{name}>`{comma}{remark}"}
        for size, its_calls in calls_by_size.items():
            seconds, speed_up = _speed_up(title, its_calls[title])
            speed_ups[size].append(speed_up)
            row[f"{size}, ms"] = figure(1e3 * seconds)
            row[f"Speed-up at {size}"] = figure(speed_up)
        yield row
    if titles:
        row = {"Name": "Geometric mean"}
        for size, ratios in speed_ups.items():
            row[f"{size}, ms"] = ""
            row[f"Speed-up at {size}"] = figure(statistics.geometric_mean(ratios))
        yield row
