"""Passed through."""

from scipy.ndimage import find_objects, label

__all__ = ["find_objects", "label"]
