from ._micrographs import bubbles, gel, polycrystal
from ._patterns import nested_maxima
from ._scenes import moving_objects

__all__ = ["bubbles", "gel", "moving_objects", "nested_maxima", "polycrystal"]
