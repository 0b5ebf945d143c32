"""Passed through."""

from skimage.morphology import convex_hull_image, convex_hull_object

__all__ = ["convex_hull_image", "convex_hull_object"]
