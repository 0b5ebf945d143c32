from . import filters, graph, measure, morphology, restoration, segmentation
from ._core.threads import set_workers
from ._precompile import precompile

__all__ = [
    "filters",
    "graph",
    "measure",
    "morphology",
    "precompile",
    "restoration",
    "segmentation",
    "set_workers",
]
