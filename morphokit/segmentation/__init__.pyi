from ._boundaries import clear_border, find_boundaries
from ._expand import expand_labels
from ._flood_fill import flood, flood_fill
from ._relabel import join_segmentations, relabel_sequential
from ._watershed import watershed

__all__ = [
    "clear_border",
    "expand_labels",
    "find_boundaries",
    "flood",
    "flood_fill",
    "join_segmentations",
    "relabel_sequential",
    "watershed",
]
