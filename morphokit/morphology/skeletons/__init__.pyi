from ._decompositions import bitplanes, from_elements, multiparameter, quadtree, two_sided
from ._fronts import point_cloud_medial_surface, wavefront
from ._sets import extreme_points, size_spectrum

__all__ = [
    "bitplanes",
    "extreme_points",
    "from_elements",
    "multiparameter",
    "point_cloud_medial_surface",
    "quadtree",
    "size_spectrum",
    "two_sided",
    "wavefront",
]
