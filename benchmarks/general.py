"""The speed-up on the fastest peer, on other images than those that the kernels were tuned on."""

import re
from collections.abc import Callable, Iterator

import numpy as np
from scipy import ndimage as ndi
from skimage import color, data, util

from morphokit.morphology import disk

from . import images, jobs
from .harness import Job, Row, figure, run_heat

_SCATTERED = np.random.default_rng(0).random((11, 11)) < 0.4
_JOBS: dict[str, Callable[[np.ndarray], Job]] = {
    "Erosion 3x3": lambda image: jobs.erosion("", image, np.ones((3, 3))),
    "disk(2)": lambda image: jobs.erosion("", image, disk(2)),
    "disk(10)": lambda image: jobs.erosion("", image, disk(10)),
    "scattered": lambda image: jobs.erosion("", image, _SCATTERED, mode="ignore"),
    "Reconstruction": lambda image: jobs.reconstruction("", image),
    "Area opening": lambda image: jobs.area_opening("", image),
    "Max-tree": lambda image: jobs.max_tree("", image),
    "Watershed": lambda image: jobs.watershed("", image),
    "Distance": lambda image: jobs.distance("", image > image.mean()),
    "Label": lambda image: jobs.label("", image > image.mean()),
}


def _images() -> Iterator[tuple[str, np.ndarray]]:
    retina = color.rgb2gray(data.retina())
    hostile = images.hostile(1024)
    stars = util.img_as_ubyte(color.rgb2gray(data.hubble_deep_field()))
    yield "cell, 512x512", data.cell()[:512, :512].copy()
    yield "stars, 871x997", stars[:871, :997].copy()
    yield "retina uint16, 1411x1411", util.img_as_uint(retina)
    yield "retina float64", ndi.gaussian_filter(retina, 1).astype(np.float32).astype(float)
    yield "mosaic, 8192x8192", images.mosaic(8192)
    yield from ((f"{name}, 1024x1024", hostile[name]) for name in ("noise", "spiral", "ramp"))


def _speed_up(job: Job) -> float:
    if "Pylene" in job.peers:
        job.peers.pop("Higra", None)  # always slower, and it needs gigabytes
    return run_heat(job).speed_up


def rows(pattern: str) -> Iterator[Row]:
    """Give a row for each image, and a column for each operator."""
    for name, image in _images():
        if re.search(pattern, name):
            yield {"Image": name} | {
                title: figure(_speed_up(job(image))) for title, job in _JOBS.items()
            }
