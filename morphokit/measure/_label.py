"""Labelling is both a measurement and, in scikit-image, a morphological operator."""

from ..morphology._label import label

__all__ = ["label"]
