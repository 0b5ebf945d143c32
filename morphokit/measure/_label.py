"""Labelling is both a measurement and, in scikit-image, a morphological operator."""

from ..morphology import label

__all__ = ["label"]
