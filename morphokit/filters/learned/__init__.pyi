from ._aperture import ApertureFilter, aperture_features
from ._soft_filter import SoftFilter
from ._window_operator import WindowOperator

__all__ = ["ApertureFilter", "SoftFilter", "WindowOperator", "aperture_features"]
