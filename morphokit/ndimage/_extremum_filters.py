"""Passed through."""

from scipy.ndimage import maximum_filter, maximum_filter1d, minimum_filter, minimum_filter1d

__all__ = ["maximum_filter", "maximum_filter1d", "minimum_filter", "minimum_filter1d"]
