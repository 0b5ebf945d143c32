from ._operators import closing, dilation, erosion, fold, opening, unfold

__all__ = ["closing", "dilation", "erosion", "fold", "opening", "unfold"]
