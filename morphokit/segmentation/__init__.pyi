from . import lattice, lines
from ._assignment import assign_regions
from ._boundaries import clear_border, find_boundaries
from ._change import LevelLineChangeDetector
from ._characteristic import profile_characteristic
from ._expand import expand_labels
from ._flood_fill import flood, flood_fill
from ._forests import image_foresting_transform, influence_zones
from ._halftone import halftone_mask
from ._immersion import immersion_watershed
from ._merging import merge_regions
from ._mosaic import mosaic
from ._region_growing import seeded_region_growing
from ._relabel import join_segmentations, relabel_sequential
from ._snakes import morphological_chan_vese, morphological_geodesic_active_contour
from ._snapping import adaptive_band, snap_outline, track_outline
from ._watershed import watershed
from ._zones import quasi_flat_zones

__all__ = [
    "LevelLineChangeDetector",
    "adaptive_band",
    "assign_regions",
    "clear_border",
    "expand_labels",
    "find_boundaries",
    "flood",
    "flood_fill",
    "halftone_mask",
    "image_foresting_transform",
    "immersion_watershed",
    "influence_zones",
    "join_segmentations",
    "lattice",
    "lines",
    "merge_regions",
    "morphological_chan_vese",
    "morphological_geodesic_active_contour",
    "mosaic",
    "profile_characteristic",
    "quasi_flat_zones",
    "relabel_sequential",
    "seeded_region_growing",
    "snap_outline",
    "track_outline",
    "watershed",
]
