from . import discretization, semilattice
from ._interpolation import interpolate_sets, interpolate_slices
from ._morphing import morph_shapes
from ._quincunx import (
    adjunction_pyramid,
    inverse_adjunction_pyramid,
    inverse_max_lifting,
    max_lifting,
    unpack_quincunx,
)
from ._representations import legendre_transform, threshold_decomposition, threshold_superposition
from ._sampling import anchor_objects, downscale_weighted, pyramid_mipmap

__all__ = [
    "adjunction_pyramid",
    "anchor_objects",
    "discretization",
    "downscale_weighted",
    "interpolate_sets",
    "interpolate_slices",
    "inverse_adjunction_pyramid",
    "inverse_max_lifting",
    "legendre_transform",
    "max_lifting",
    "morph_shapes",
    "pyramid_mipmap",
    "semilattice",
    "threshold_decomposition",
    "threshold_superposition",
    "unpack_quincunx",
]
