from ._background import remove_background
from ._flatten import pyramid_flatten
from ._rolling_ball import rolling_ball

__all__ = ["pyramid_flatten", "remove_background", "rolling_ball"]
