"""The names of shape interpolation that take a volume of a special kind."""

OPERATORS = []
OTHER_NAMES = {"slice_corridors"}
