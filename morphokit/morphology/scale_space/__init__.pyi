from ._conjugate import legendre_transform
from ._extrema import dilation_erosion, extrema
from ._families import fingerprint, stack

__all__ = ["dilation_erosion", "extrema", "fingerprint", "legendre_transform", "stack"]
