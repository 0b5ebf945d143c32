from ._euler import euler_number
from ._label import label

__all__ = ["euler_number", "label"]
