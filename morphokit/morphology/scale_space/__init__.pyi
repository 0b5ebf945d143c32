from ._extrema import dilation_erosion, extrema

__all__ = ["dilation_erosion", "extrema"]
