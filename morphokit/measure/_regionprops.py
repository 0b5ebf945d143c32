"""Passed through."""

from skimage.measure import regionprops, regionprops_table

__all__ = ["regionprops", "regionprops_table"]
