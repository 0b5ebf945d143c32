"""Passed through."""

from scipy.ndimage import (
    gaussian_filter,
    gaussian_filter1d,
    sobel,
    uniform_filter,
    uniform_filter1d,
)

__all__ = ["gaussian_filter", "gaussian_filter1d", "sobel", "uniform_filter", "uniform_filter1d"]
