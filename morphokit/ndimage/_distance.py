"""Passed through."""

from scipy.ndimage import distance_transform_cdt, distance_transform_edt

__all__ = ["distance_transform_cdt", "distance_transform_edt"]
