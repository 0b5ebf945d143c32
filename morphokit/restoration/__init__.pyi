from ._background import remove_background
from ._rolling_ball import rolling_ball
from ._soft_filter import SoftFilter

__all__ = ["SoftFilter", "remove_background", "rolling_ball"]
