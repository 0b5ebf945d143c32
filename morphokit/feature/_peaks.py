"""Passed through."""

from skimage.feature import peak_local_max

__all__ = ["peak_local_max"]
