"""PoreSpy under `patch`, and the watershed that gives scikit-image's labels exactly."""

import functools
import re
from collections.abc import Callable, Iterator

import numpy as np
import skimage
from scipy import ndimage

from . import analyses, images
from .clock import take_turns
from .harness import Row, figure
from .pipelines import patched

_Call = Callable[[], np.ndarray]


def _snow() -> _Call:
    import porespy

    porespy.settings.tqdm["disable"] = True
    void = porespy.generators.blobs([128] * 3, porosity=0.6, seed=0)
    return lambda: porespy.filters.snow_partitioning(void).regions


def _gradient_watershed(**options: float) -> _Call:
    gradient = ndimage.morphological_gradient(images.mosaic(), 3)
    markers = images.markers(gradient.shape)
    return lambda: skimage.segmentation.watershed(gradient, markers, **options)


def _distance_watershed() -> _Call:
    void = analyses.porous_volume()
    distance = ndimage.distance_transform_edt(void)
    markers, _ = ndimage.label(void & (distance == ndimage.maximum_filter(distance, 7)))
    return lambda: skimage.segmentation.watershed(-distance, markers, mask=void)


_JOBS: dict[str, Callable[[], _Call]] = {
    "PoreSpy's snow_partitioning, 128x128x128": _snow,
    "watershed of an 8-bit gradient": _gradient_watershed,
    "the same with lines": functools.partial(_gradient_watershed, watershed_line=True),
    "the same with compactness": functools.partial(_gradient_watershed, compactness=0.01),
    "watershed of 3-D distances in a mask": _distance_watershed,
}


def rows(pattern: str) -> Iterator[Row]:
    """Time each job with and without the patch; the results must be identical."""
    for name in filter(re.compile(pattern).search, _JOBS):
        call = _JOBS[name]()
        times = take_turns({"plain": call, "patched": functools.partial(patched, call)})
        np.testing.assert_array_equal(times["patched"].result, times["plain"].result, strict=True)
        yield {
            "Job": name,
            "Unpatched, ms": figure(1e3 * times["plain"].seconds),
            "Patched, ms": figure(1e3 * times["patched"].seconds),
            "Speed-up": figure(times["plain"].seconds / times["patched"].seconds),
        }
