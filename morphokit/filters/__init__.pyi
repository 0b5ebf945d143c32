from . import folded, learned, running
from ._contrast import (
    alternating_sequential_filter,
    detail_map,
    morphological_center,
    morphological_laplace,
    toggle_contrast,
)
from ._edges import blur_minimum_edges, multiscale_edges
from ._gradients import di_zenzo_gradient, morphological_gradient, multiscale_gradient
from ._lines import line_response, local_minimal_path
from ._motion import motion_filter

__all__ = [
    "alternating_sequential_filter",
    "blur_minimum_edges",
    "detail_map",
    "di_zenzo_gradient",
    "folded",
    "learned",
    "line_response",
    "local_minimal_path",
    "morphological_center",
    "morphological_gradient",
    "morphological_laplace",
    "motion_filter",
    "multiscale_edges",
    "multiscale_gradient",
    "running",
    "toggle_contrast",
]
