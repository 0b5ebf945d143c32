from ._operators import closing, dilation, erosion, infimum, is_leveling, opening, supremum

__all__ = ["closing", "dilation", "erosion", "infimum", "is_leveling", "opening", "supremum"]
