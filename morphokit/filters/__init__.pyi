from . import running
from ._edges import blur_minimum_edges, multiscale_edges
from ._gradients import di_zenzo_gradient, morphological_gradient, multiscale_gradient
from ._motion import motion_filter

__all__ = [
    "blur_minimum_edges",
    "di_zenzo_gradient",
    "morphological_gradient",
    "motion_filter",
    "multiscale_edges",
    "multiscale_gradient",
    "running",
]
