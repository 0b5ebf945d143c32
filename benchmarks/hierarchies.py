"""Building hierarchies beside Higra, and cutting them."""

from collections.abc import Iterator
from typing import Any

import higra as hg
import numpy as np

from morphokit import filters, graph

from . import images, jobs
from .clock import time_alone
from .harness import Call, Job, Peer, Row, best_overlap, figure, race

_SIDE = 1024
_REGIONS = 20


def _higra_cut(built: Any) -> np.ndarray:
    return hg.labelisation_horizontal_cut_from_num_regions(*built, _REGIONS)


def _overlap(tree: graph.Hierarchy, labels: np.ndarray) -> float:
    return best_overlap(tree.cut(n_regions=_REGIONS), labels)


def _job(name: str, image: np.ndarray, ours: Call, higra: Call) -> Job:
    peers = {"Higra": Peer(higra, _higra_cut)}
    return Job(name, image, ours, peers, compare=_overlap, least_agreement=0.7)


def _jobs(kind: str) -> Iterator[Job]:
    image = images.grey(kind, _SIDE)
    grid = hg.get_4_adjacency_graph((_SIDE, _SIDE))
    dtype = np.result_type(image, np.int8)  # Higra misreads uint8 weights above 127
    yield jobs.alpha_tree(kind)
    gradient = filters.morphological_gradient(image)
    passes = hg.weight_graph(grid, gradient, hg.WeightFunction.max).astype(dtype)
    yield _job(
        f"watershed hierarchy by area {kind}",
        image,
        lambda: graph.watershed_hierarchy(gradient, "area"),
        lambda: hg.watershed_hierarchy_by_area(grid, passes),
    )
    colors = image.reshape(-1, 1).astype(float)
    yield _job(
        f"partition tree {kind}",
        image,
        lambda: graph.binary_partition_tree(image),
        lambda: hg.binary_partition_tree_ward_linkage(grid, colors),
    )


def _cut_speedups(build: Call) -> Row:
    seconds, tree = time_alone(build)
    markers = (
        images.markers((_SIDE, _SIDE), 20)
        * (np.bincount(tree.node_map.ravel()) < 50)[tree.node_map]
    )
    cuts = {
        "count": {"n_regions": 500},
        "threshold": {"threshold": 10},
        "markers": {"markers": markers},
    }
    times = {
        name: time_alone(lambda cut=cut: tree.cut(**cut)).seconds for name, cut in cuts.items()
    }
    return {f"Cut by {name}": figure(seconds / time) for name, time in times.items()}


def rows(pattern: str) -> Iterator[Row]:
    """Race the builders, and time the cuts of each."""
    for kind in "uint8", "float32":
        for job in _jobs(kind):
            for row in race([job], pattern):
                yield row | _cut_speedups(job.ours)
