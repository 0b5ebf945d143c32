from ._curves import level_lines, smooth
from ._directions import level_line_directions
from ._matching import match, shape_elements

__all__ = ["level_line_directions", "level_lines", "match", "shape_elements", "smooth"]
