"""Passed through."""

from skimage.segmentation import morphological_chan_vese, morphological_geodesic_active_contour

__all__ = ["morphological_chan_vese", "morphological_geodesic_active_contour"]
