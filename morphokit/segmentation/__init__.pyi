from ._boundaries import clear_border, find_boundaries
from ._characteristic import profile_characteristic
from ._expand import expand_labels
from ._flood_fill import flood, flood_fill
from ._relabel import join_segmentations, relabel_sequential
from ._watershed import watershed
from ._zones import quasi_flat_zones

__all__ = [
    "clear_border",
    "expand_labels",
    "find_boundaries",
    "flood",
    "flood_fill",
    "join_segmentations",
    "profile_characteristic",
    "quasi_flat_zones",
    "relabel_sequential",
    "watershed",
]
