from ._operators import closing, dilation, erosion, opening, rank_closing, rank_opening

__all__ = ["closing", "dilation", "erosion", "opening", "rank_closing", "rank_opening"]
