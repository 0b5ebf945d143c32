"""The morphological names and peak detection beside scikit-image's, on a large and a tiny image."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import skimage

import morphokit

from . import images
from .clock import take_turns
from .harness import Job, Row, agreement, close, equal, figure

_SMALL = 32
_FLAT = "erosion dilation opening closing".split()
#: scikit-image needs minutes for these at full size, so their large image is a corner of it.
_ON_TREES = (
    "max_tree max_tree_local_maxima area_opening area_closing diameter_opening diameter_closing"
)
_TREE_SIDE = 512


def _calls(side: int) -> dict[str, Callable[[Any], Any]]:
    """Give, by name, a typical call of the function."""
    grey = images.grey("uint8")
    mask = images.binary()
    if side < images.SIDE:
        grey, mask = (image[200 : 200 + side, 200 : 200 + side].copy() for image in (grey, mask))
        mask = grey > np.median(grey)
    labels = skimage.measure.label(mask)
    cells = images.cells(side=side).astype(np.int64)
    disk = skimage.morphology.disk(3)
    seed = images.lowered(grey)
    markers = images.markers(grey.shape, max(grey.size // 2000, 4))
    relief = images.grey("float32")  # no ties among the markers
    if side < images.SIDE:
        relief = relief[200 : 200 + side, 200 : 200 + side].copy()
    corner = grey[:_TREE_SIDE, :_TREE_SIDE].copy()
    start = side // 40, side // 40
    groups = {
        "morphology": {
            " ".join([*_FLAT, "white_tophat", "black_tophat"]): lambda f: f(grey, disk),
            " ".join("binary_" + name for name in _FLAT): lambda f: f(mask, disk),
            " ".join("isotropic_" + name for name in _FLAT): lambda f: f(
                mask, 5 if side > _SMALL else 2
            ),
            "reconstruction": lambda f: f(seed, grey),
            "local_maxima local_minima": lambda f: f(grey),
            "h_maxima h_minima": lambda f: f(grey, 10),
            _ON_TREES: lambda f: f(corner),
            "flood": lambda f: f(grey, start, tolerance=100),
            "flood_fill": lambda f: f(grey, start, 0, tolerance=100),
            "remove_small_objects remove_small_holes": lambda f: f(mask, max_size=64),
            "remove_objects_by_distance": lambda f: f(labels, 5, priority=np.arange(mask.size)),
            "label skeletonize": lambda f: f(mask),
            "thin": lambda f: f(mask, 20),
            "medial_axis": lambda f: f(mask, rng=0),
        },
        "feature": {"peak_local_max": lambda f: f(relief, min_distance=5)},
        "measure": {"label euler_number": lambda f: f(mask)},
        "segmentation": {
            "watershed": lambda f: f(relief, markers),
            "expand_labels": lambda f: f(cells, 5),
            "clear_border find_boundaries": lambda f: f(cells),
            "relabel_sequential": lambda f: f(cells)[0],
            "join_segmentations": lambda f: f(cells, labels),
        },
        "restoration": {"rolling_ball": lambda f: f(grey, radius=15)},
    }
    return {
        f"{module}.{name}": call
        for module, group in groups.items()
        for names, call in group.items()
        for name in names.split()
    }


def _times(name: str, call: Callable[[Any], Any], window: float) -> tuple[float, float]:
    module, function = name.split(".")
    ours, theirs = (getattr(getattr(package, module), function) for package in (morphokit, skimage))
    times = take_turns({"ours": lambda: call(ours), "theirs": lambda: call(theirs)}, window)
    job = Job(name, 0, lambda: None, compare=close if function == "rolling_ball" else equal)
    job.least_agreement = 0.999 if function == "watershed" else 1
    agreement(job, "scikit-image", times["ours"].result, times["theirs"].result)
    return times["ours"].seconds, times["theirs"].seconds


def rows(pattern: str) -> Iterator[Row]:
    """Time each name at both sizes."""
    large = _calls(images.SIDE)
    small = _calls(_SMALL)
    for name in filter(re.compile(pattern).search, large):
        ours, theirs = _times(name, large[name], 0.1)
        ours_small, theirs_small = _times(name, small[name], 0.05)
        yield {
            "Name": f":func:`{name} <morphokit.{name}>`",
            "Large image, ms": figure(1e3 * ours),
            "scikit-image, ms": figure(1e3 * theirs),
            "Speed-up": figure(theirs / ours),
            "32x32, µs": figure(1e6 * ours_small),
            "Speed-up at 32x32": figure(theirs_small / ours_small),
        }
