"""Flood fill is both a segmentation and, in scikit-image, a morphological operator."""

from ..morphology import flood, flood_fill

__all__ = ["flood", "flood_fill"]
