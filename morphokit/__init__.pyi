from . import (
    chunked,
    coding,
    data,
    feature,
    filters,
    graph,
    measure,
    morphology,
    ndimage,
    restoration,
    segmentation,
    transform,
    viz,
)
from ._core.threads import set_workers
from ._patch import patch, unpatch
from ._precompile import precompile

__all__ = [
    "chunked",
    "coding",
    "data",
    "feature",
    "filters",
    "graph",
    "measure",
    "morphology",
    "ndimage",
    "patch",
    "precompile",
    "restoration",
    "segmentation",
    "set_workers",
    "transform",
    "unpatch",
    "viz",
]
