from . import connectivity
from ._euler import euler_number
from ._label import label
from ._spectrum import pattern_spectrum

__all__ = ["connectivity", "euler_number", "label", "pattern_spectrum"]
