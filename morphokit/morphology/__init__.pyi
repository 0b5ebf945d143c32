from . import multilabel
from ._binary import binary_closing, binary_dilation, binary_erosion, binary_opening
from ._distance import distance_transform
from ._extrema import (
    extended_maxima,
    extended_minima,
    h_maxima,
    h_maxima_transform,
    h_minima,
    h_minima_transform,
    local_maxima,
    local_minima,
)
from ._flat import black_tophat, closing, dilation, erosion, opening, white_tophat
from ._flood_fill import flood, flood_fill
from ._footprints import cube, footprint_ball, footprint_line, rectangle, square
from ._geodesic import (
    closing_by_reconstruction,
    fill_holes,
    impose_minima,
    opening_by_reconstruction,
    reconstruction,
)
from ._isotropic import isotropic_closing, isotropic_dilation, isotropic_erosion, isotropic_opening
from ._label import label
from ._pixel_trees import max_tree, max_tree_local_maxima
from ._reexports import (
    ball,
    convex_hull_image,
    convex_hull_object,
    diamond,
    disk,
    ellipse,
    footprint_from_sequence,
    footprint_rectangle,
    mirror_footprint,
    octagon,
    octahedron,
    pad_footprint,
    star,
)
from ._size_filters import area_closing, area_opening, diameter_closing, diameter_opening
from ._skeletonize import skeletonize
from ._small_objects import remove_small_holes, remove_small_objects
from ._spacing_out import remove_objects_by_distance
from ._thinning import medial_axis, thin

__all__ = [
    "area_closing",
    "area_opening",
    "ball",
    "binary_closing",
    "binary_dilation",
    "binary_erosion",
    "binary_opening",
    "black_tophat",
    "closing",
    "closing_by_reconstruction",
    "convex_hull_image",
    "convex_hull_object",
    "cube",
    "diameter_closing",
    "diameter_opening",
    "diamond",
    "dilation",
    "disk",
    "distance_transform",
    "ellipse",
    "erosion",
    "extended_maxima",
    "extended_minima",
    "fill_holes",
    "flood",
    "flood_fill",
    "footprint_ball",
    "footprint_from_sequence",
    "footprint_line",
    "footprint_rectangle",
    "h_maxima",
    "h_maxima_transform",
    "h_minima",
    "h_minima_transform",
    "impose_minima",
    "isotropic_closing",
    "isotropic_dilation",
    "isotropic_erosion",
    "isotropic_opening",
    "label",
    "local_maxima",
    "local_minima",
    "max_tree",
    "max_tree_local_maxima",
    "medial_axis",
    "mirror_footprint",
    "multilabel",
    "octagon",
    "octahedron",
    "opening",
    "opening_by_reconstruction",
    "pad_footprint",
    "reconstruction",
    "rectangle",
    "remove_objects_by_distance",
    "remove_small_holes",
    "remove_small_objects",
    "skeletonize",
    "square",
    "star",
    "thin",
    "white_tophat",
]
