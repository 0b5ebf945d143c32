from . import nonflat
from ._components import label, remove_small_holes, remove_small_objects
from ._distance import distance_transform
from ._geodesic import (
    area_closing,
    area_opening,
    fill_holes,
    h_maxima,
    h_maxima_transform,
    h_minima,
    h_minima_transform,
    reconstruction,
)
from ._halos import (
    black_tophat,
    closing,
    dilation,
    erosion,
    morphological_gradient,
    opening,
    path_closing,
    path_opening,
    white_tophat,
)
from ._watershed import watershed

__all__ = [
    "area_closing",
    "area_opening",
    "black_tophat",
    "closing",
    "dilation",
    "distance_transform",
    "erosion",
    "fill_holes",
    "h_maxima",
    "h_maxima_transform",
    "h_minima",
    "h_minima_transform",
    "label",
    "morphological_gradient",
    "nonflat",
    "opening",
    "path_closing",
    "path_opening",
    "reconstruction",
    "remove_small_holes",
    "remove_small_objects",
    "watershed",
    "white_tophat",
]
