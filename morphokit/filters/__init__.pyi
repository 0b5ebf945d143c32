from . import folded, learned, rank, running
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
from ._local_thresholds import threshold_local, threshold_niblack, threshold_sauvola
from ._median import median
from ._motion import motion_filter
from ._smoothing import gaussian
from ._sobel import sobel, sobel_h, sobel_v
from ._thresholds import apply_hysteresis_threshold, threshold_otsu

__all__ = [
    "alternating_sequential_filter",
    "apply_hysteresis_threshold",
    "blur_minimum_edges",
    "detail_map",
    "di_zenzo_gradient",
    "folded",
    "gaussian",
    "learned",
    "line_response",
    "local_minimal_path",
    "median",
    "morphological_center",
    "morphological_gradient",
    "morphological_laplace",
    "motion_filter",
    "multiscale_edges",
    "multiscale_gradient",
    "rank",
    "running",
    "sobel",
    "sobel_h",
    "sobel_v",
    "threshold_local",
    "threshold_niblack",
    "threshold_otsu",
    "threshold_sauvola",
    "toggle_contrast",
]
