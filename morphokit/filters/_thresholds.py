"""Passed through."""

from skimage.filters import apply_hysteresis_threshold, threshold_otsu

__all__ = ["apply_hysteresis_threshold", "threshold_otsu"]
