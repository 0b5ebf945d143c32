"""The 25 core jobs, beside the C++ libraries."""

import re
import statistics
from collections.abc import Iterator

import numpy as np

import morphokit
from morphokit.morphology import ball, disk

from . import images, jobs
from .clock import time_alone
from .harness import Job, Row, figure, heat_row, run_heat

#: The jobs whose cost depends on an argument, and the settings of it.
_SETTINGS = {
    jobs.reconstruction: jobs.SEEDS,
    jobs.area_opening: (50, 500, 5000),
    jobs.watershed: (200, 2000, 20000),
}


def _jobs() -> Iterator[list[Job]]:
    """Give each job at each of its settings."""
    grey = images.grey
    photographs = grey("uint8")
    yield [jobs.erosion("uint8 3x3", photographs, np.ones((3, 3)))]
    yield [jobs.erosion("uint8 51x51", photographs, np.ones((51, 51)))]
    yield [jobs.erosion("uint8 disk(5)", photographs, disk(5))]
    yield [jobs.erosion("uint8 disk(25)", photographs, disk(25))]
    yield [jobs.erosion("float32 disk(10)", grey("float32"), disk(10))]
    yield [jobs.erosion("bool disk(10)", images.binary(), disk(10))]
    yield [jobs.erosion("volume ball(4)", grey("volume"), ball(4))]
    for job, settings in _SETTINGS.items():
        for kind in "uint8", "float32", "volume":
            yield [job(kind, grey(kind), setting) for setting in settings]
    for kind in "uint8", "uint16", "float32":
        yield [jobs.max_tree(kind, grey(kind))]
    for job in jobs.distance, jobs.label:
        yield [job("2-D", images.binary())]
        yield [job("volume", images.binary("volume"))]
    yield [jobs.tree_of_shapes("uint8")]
    yield [jobs.alpha_tree("uint8")]


def rows(pattern: str) -> Iterator[Row]:
    """Race the jobs. One with several settings reports that of the middle speed-up."""
    speed_ups = []
    for variants in _jobs():
        if not re.search(pattern, variants[0].name):
            continue
        heats = sorted(map(run_heat, variants), key=lambda heat: heat.speed_up)
        middle = heats[len(heats) // 2]
        speed_ups.append(middle.speed_up)
        with morphokit.set_workers(1):
            alone = time_alone(middle.job.ours).seconds
        spread = f"{figure(heats[0].speed_up)} to {figure(heats[-1].speed_up)}"
        row = heat_row(middle) | {
            "Over the settings": spread if len(heats) > 1 else "",
            "One thread, ms": figure(1e3 * alone),
        }
        yield row
    if speed_ups:
        mean = figure(statistics.geometric_mean(speed_ups))
        yield dict.fromkeys(row, "") | {"Job": "geometric mean", "Speed-up on peer": mean}
