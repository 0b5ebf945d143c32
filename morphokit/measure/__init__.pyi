from . import connectivity, contours, polyhedra, texture
from ._correlation import covariance, rose_of_directions, variogram
from ._euler import euler_number
from ._granulometry import granulometry, local_thickness
from ._intercept import longest_intercept
from ._label import label
from ._level_lines import level_line_directions
from ._mean_shape import mean_shape
from ._motion import displacement_costs, region_motion
from ._quality import segmentation_quality
from ._spectrum import pattern_spectrum

__all__ = [
    "connectivity",
    "contours",
    "covariance",
    "displacement_costs",
    "euler_number",
    "granulometry",
    "label",
    "level_line_directions",
    "local_thickness",
    "longest_intercept",
    "mean_shape",
    "pattern_spectrum",
    "polyhedra",
    "region_motion",
    "rose_of_directions",
    "segmentation_quality",
    "texture",
    "variogram",
]
