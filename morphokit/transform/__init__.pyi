from . import discretization, quincunx, semilattice
from ._interpolation import interpolate_sets
from ._morphing import morph_shapes
from ._sampling import anchor_objects, downscale_weighted, pyramid_mipmap, threshold_reduce
from ._slices import interpolate_slices
from ._thresholds import threshold_decomposition, threshold_superposition

__all__ = [
    "anchor_objects",
    "discretization",
    "downscale_weighted",
    "interpolate_sets",
    "interpolate_slices",
    "morph_shapes",
    "pyramid_mipmap",
    "quincunx",
    "semilattice",
    "threshold_decomposition",
    "threshold_reduce",
    "threshold_superposition",
]
