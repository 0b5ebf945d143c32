"""Passed through."""

from skimage.filters import threshold_local, threshold_niblack, threshold_sauvola

__all__ = ["threshold_local", "threshold_niblack", "threshold_sauvola"]
