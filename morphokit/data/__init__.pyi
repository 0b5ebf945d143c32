from ._patterns import nested_maxima
from ._scenes import moving_objects

__all__ = ["moving_objects", "nested_maxima"]
