"""The footprint makers of scikit-image. None takes an image."""

OPERATORS = []
OTHER_NAMES = {
    "ball",
    "diamond",
    "disk",
    "ellipse",
    "footprint_from_sequence",
    "footprint_rectangle",
    "octagon",
    "octahedron",
    "star",
}
