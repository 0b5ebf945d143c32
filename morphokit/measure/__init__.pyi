from . import connectivity, contours, motion, polyhedra, texture
from ._correlation import covariance, rose_of_directions, variogram
from ._euler import euler_number
from ._granulometry import granulometry
from ._intercept import longest_intercept
from ._label import label
from ._mean_shape import mean_shape
from ._quality import segmentation_quality
from ._regionprops import regionprops, regionprops_table
from ._spectrum import pattern_spectrum
from ._thickness import local_thickness

__all__ = [
    "connectivity",
    "contours",
    "covariance",
    "euler_number",
    "granulometry",
    "label",
    "local_thickness",
    "longest_intercept",
    "mean_shape",
    "motion",
    "pattern_spectrum",
    "polyhedra",
    "regionprops",
    "regionprops_table",
    "rose_of_directions",
    "segmentation_quality",
    "texture",
    "variogram",
]
