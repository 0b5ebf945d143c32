from ._rotations import align, critical_angles
from ._volumes import SlopeDiagram, minkowski_sum, mixed_volume, slope_diagram, volume

__all__ = [
    "SlopeDiagram",
    "align",
    "critical_angles",
    "minkowski_sum",
    "mixed_volume",
    "slope_diagram",
    "volume",
]
