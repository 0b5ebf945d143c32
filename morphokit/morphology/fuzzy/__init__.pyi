from ._operators import closing, dilation, erosion, opening

__all__ = ["closing", "dilation", "erosion", "opening"]
