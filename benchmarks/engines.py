"""The core jobs, beside scikit-image and the C++ libraries, and beside their floors."""

import statistics
from collections.abc import Iterator

import numpy as np

import morphokit
from morphokit.morphology import ball, disk

from . import images, jobs
from .harness import Job, Row, best_time, figure, race, size_of


def _jobs() -> Iterator[Job]:
    grey, binary, photographs = images.grey, images.binary, images.grey("uint8")
    yield jobs.erosion("uint8 3x3", photographs, np.ones((3, 3)), 1.5)
    yield jobs.erosion("uint8 51x51", photographs, np.ones((51, 51)), 2)
    yield jobs.erosion("uint8 disk(5)", photographs, disk(5), 2)
    yield jobs.erosion("uint8 disk(25)", photographs, disk(25), 12)
    yield jobs.erosion("float32 disk(10)", grey("float32"), disk(10), 3)
    yield jobs.erosion("bool disk(10)", binary(), disk(10), 5)
    yield jobs.erosion("volume ball(4)", grey("volume"), ball(4), 25)
    for job in jobs.reconstruction, jobs.area_opening, jobs.watershed:
        yield from (job(kind, grey(kind)) for kind in ("uint8", "float32", "volume"))
    for kind, target in ("uint8", 1.5), ("uint16", 6), ("float32", 6):
        yield jobs.max_tree(kind, grey(kind), target)
    for job, plane, volume in (jobs.distance, 2, 4), (jobs.label, 1.2, 1.5):
        yield job("2-D", binary(), plane)
        yield job("volume", binary("volume"), volume)
    yield jobs.tree_of_shapes("uint8")
    yield jobs.alpha_tree("uint8")


def _floor(job: Job) -> float:
    """Time one thread that allocates the result's bytes and copies the input over them."""
    source = job.image.ravel().view(np.uint8)
    shape = max(size_of(job.ours()) // source.size, 1), source.size
    return best_time(lambda: np.copyto(np.empty(shape, np.uint8), source), 0.2)[0]


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs."""
    found = []
    for job in _jobs():
        for row in race([job], pattern):
            with morphokit.set_workers(1):
                alone = best_time(job.ours)[0]
            ours = dict(list(row.items())[:2])
            found.append(
                ours
                | {"One thread, ms": figure(1e3 * alone), "Floor, ms": figure(1e3 * _floor(job))}
                | row
            )
            yield found[-1]
    if found:
        mean = statistics.geometric_mean(float(row["Speed-up on peer"]) for row in found)
        summary = {"Job": "geometric mean", "Speed-up on peer": figure(mean), "Target": "4"}
        yield dict.fromkeys(found[0], "") | summary
