"""Passed through."""

from skimage.filters import gaussian

__all__ = ["gaussian"]
