from ._operators import closing, dilation, distance_transform, erosion, fill_holes, opening

__all__ = ["closing", "dilation", "distance_transform", "erosion", "fill_holes", "opening"]
