"""The rank filters beside OpenCV, DIPlib, scikit-image and SciPy."""

import functools
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import cv2
import diplib
import numpy as np
import skimage
from skimage.morphology import ball, disk

import morphokit

from . import images
from .clock import take_turns
from .harness import Row, figure

_STATISTICS = {
    "median": {},
    "mean": {},
    "gradient": {},
    "equalize": {},
    "modal": {},
    "entropy": {},
    "otsu": {},
    "mean_percentile": {"p0": 0.1, "p1": 0.9},
    "mean_bilateral": {},
}


class _Job(NamedTuple):
    """A filter of ours, and the peers that give the same result, `margin` pixels from the edges."""

    name: str
    image: np.ndarray
    ours: Callable[[], Any]
    peers: dict[str, Callable[[], Any]]
    margin: int = 0


def _image(dtype: str, side: int) -> np.ndarray:
    """Give the middle of the benchmark's photograph, where it has both texture and flat parts."""
    start = (images.SIDE - side) // 2
    return images.grey(dtype)[start : start + side, start : start + side].copy()


def _square_job(dtype: str, side: int, width: int) -> _Job:
    image = _image(dtype, side)
    footprint = np.ones((width, width), bool)
    return _Job(
        f"filters.median, {width}x{width} square",
        image,
        functools.partial(morphokit.filters.median, image, footprint),
        {"OpenCV": functools.partial(cv2.medianBlur, image, width)},
    )


def _footprint_job(image: np.ndarray, name: str, footprint: np.ndarray) -> _Job:
    kernel = diplib.Kernel(diplib.Image(footprint > 0, None))
    peers = {"DIPlib": functools.partial(diplib.MedianFilter, diplib.Image(image, None), kernel)}
    if image.dtype == np.uint8:  # SciPy, and scikit-image on 16 bits, take many times longer
        peers["scikit-image"] = functools.partial(skimage.filters.rank.median, image, footprint)
    ours = functools.partial(morphokit.filters.median, image, footprint)
    return _Job(f"filters.median, {name}", image, ours, peers, margin=len(footprint) // 2)


def _statistic_job(image: np.ndarray, name: str, radius: int) -> _Job:
    ours, theirs = (
        functools.partial(getattr(module, name), image, disk(radius), **_STATISTICS[name])
        for module in (morphokit.filters.rank, skimage.filters.rank)
    )
    return _Job(f"rank.{name}, disk({radius})", image, ours, {"scikit-image": theirs})


def _jobs(side: int) -> Iterator[_Job]:
    """List the jobs. Those with slow peers run on an image of a quarter of the side."""
    for width in 3, 5, 7, 15, 51:
        yield _square_job("uint8", side, width)
    for dtype in "uint16", "float32":
        for width in 3, 5:
            yield _square_job(dtype, side, width)
    for dtype in "uint8", "uint16", "float32":
        for radius in 2, 5, 12:
            yield _footprint_job(_image(dtype, side // 4), f"disk({radius})", disk(radius))
        volume = _image(dtype, side // 4).reshape(-1, side // 32, side // 32)
        yield _footprint_job(volume, "ball(2)", ball(2))
    for name in _STATISTICS:
        for radius in 3, 10:
            yield _statistic_job(_image("uint8", side // 4), name, radius)
    yield _statistic_job(_image("uint16", side // 4) >> 4, "median", 5)


def rows(pattern: str, side: int = images.SIDE) -> Iterator[Row]:
    """Time each job whose name matches, and stop if a peer gives another result."""
    for job in _jobs(side):
        if not re.search(pattern, job.name):
            continue
        timings = take_turns({"morphokit": job.ours, **job.peers})
        ours = timings.pop("morphokit")
        inside = tuple(slice(job.margin, size - job.margin) for size in job.image.shape)
        for peer, timing in timings.items():
            if not np.array_equal(ours.result[inside], np.asarray(timing.result)[inside]):
                raise SystemExit(f"{job.name}: the result differs from that of {peer}")
        fastest = min(timings, key=lambda peer: timings[peer].seconds)
        yield {
            "Filter": job.name,
            "Image": f"{'x'.join(map(str, job.image.shape))} {job.image.dtype}",
            "morphokit, ms": figure(1e3 * ours.seconds),
            "Fastest peer, ms": f"{fastest} {figure(1e3 * timings[fastest].seconds)}",
            "Speed-up": figure(timings[fastest].seconds / ours.seconds),
        }
