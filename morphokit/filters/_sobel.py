"""Passed through."""

from skimage.filters import sobel, sobel_h, sobel_v

__all__ = ["sobel", "sobel_h", "sobel_v"]
