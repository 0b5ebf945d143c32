"""Time and memory per pixel at ten times the pixels, and on hostile content."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from morphokit import graph, measure, morphology, segmentation

from . import images
from .clock import time_alone
from .harness import Call, Row, figure, peak_memory

_LARGE = 6476  # ten times the pixels


def _from_summit(image: np.ndarray) -> Call:
    seed = np.zeros_like(image)
    seed.flat[image.argmax()] = image.max()
    return lambda: morphology.reconstruction(seed, image, dtype=image.dtype)


def _flood(image: np.ndarray) -> Call:
    markers = images.markers(image.shape, image.size // 2000)
    return lambda: segmentation.watershed(image, markers)


def _on_mask(function: Callable[[np.ndarray], object]) -> Callable[[np.ndarray], Call]:
    def prepare(image: np.ndarray) -> Call:
        mask = image > 127
        return lambda: function(mask)

    return prepare


_OPERATORS: dict[str, Callable[[np.ndarray], Call]] = {
    "erosion disk(5)": lambda image: lambda: morphology.erosion(image, morphology.disk(5)),
    "reconstruction": _from_summit,
    "area opening": lambda image: lambda: morphology.area_opening(image, 500),
    "max-tree": lambda image: lambda: graph.max_tree(image),
    "watershed": _flood,
    "distance transform": _on_mask(morphology.distance_transform),
    "label": _on_mask(measure.label),
}


def rows(pattern: str) -> Iterator[Row]:
    """Give each operator's cost on the photographs, and the others as multiples of it."""
    others = {"10x the pixels": images.mosaic(_LARGE), **images.hostile(images.SIDE)}
    for name in filter(re.compile(pattern).search, _OPERATORS):
        costs = []
        for image in images.mosaic(), *others.values():
            call = _OPERATORS[name](image)
            seconds = time_alone(call).seconds
            costs.append(np.array([seconds * 1e9, peak_memory(call)]) / image.size)
        for k, (measure_name, unit) in enumerate([("time", "ns"), ("peak memory", "B")]):
            ratios = [f"{cost[k] / costs[0][k]:.1f}" for cost in costs[1:]]
            yield {
                "Operator": f"{name}, {measure_name}",
                "Photographs, per pixel": f"{figure(costs[0][k])} {unit}",
                **dict(zip(others, ratios, strict=True)),
            }
