from ._curves import level_lines, smooth
from ._matching import match, shape_elements

__all__ = ["level_lines", "match", "shape_elements", "smooth"]
