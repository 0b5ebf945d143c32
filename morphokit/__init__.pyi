from . import (
    chunked,
    coding,
    data,
    filters,
    graph,
    measure,
    morphology,
    restoration,
    segmentation,
    transform,
    viz,
)
from ._core.threads import set_workers
from ._precompile import precompile

__all__ = [
    "chunked",
    "coding",
    "data",
    "filters",
    "graph",
    "measure",
    "morphology",
    "precompile",
    "restoration",
    "segmentation",
    "set_workers",
    "transform",
    "viz",
]
