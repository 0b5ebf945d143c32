"""Names that are scikit-image's own, because a rewrite would gain nothing."""

from skimage.morphology import (
    ball,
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

__all__ = [
    "ball",
    "diamond",
    "disk",
    "ellipse",
    "footprint_from_sequence",
    "footprint_rectangle",
    "mirror_footprint",
    "octagon",
    "octahedron",
    "pad_footprint",
    "star",
]
