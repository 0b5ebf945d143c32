from ._decompositions import bitplanes, from_elements, multiparameter, quadtree, two_sided
from ._fronts import point_cloud_medial_surface, wavefront
from ._sets import extreme_points, size_spectrum
from ._variant import translation_variant

__all__ = [
    "bitplanes",
    "extreme_points",
    "from_elements",
    "multiparameter",
    "point_cloud_medial_surface",
    "quadtree",
    "size_spectrum",
    "translation_variant",
    "two_sided",
    "wavefront",
]
