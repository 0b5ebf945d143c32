"""Passed through."""

from skimage.filters import median

__all__ = ["median"]
