from ._operators import dilation, erosion

__all__ = ["dilation", "erosion"]
