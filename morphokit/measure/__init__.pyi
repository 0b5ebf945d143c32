from . import connectivity
from ._euler import euler_number
from ._label import label
from ._level_lines import level_line_directions
from ._motion import displacement_costs, region_motion
from ._quality import segmentation_quality
from ._spectrum import pattern_spectrum

__all__ = [
    "connectivity",
    "displacement_costs",
    "euler_number",
    "label",
    "level_line_directions",
    "pattern_spectrum",
    "region_motion",
    "segmentation_quality",
]
