from ._thinning import family, thickening, thinning

__all__ = ["family", "thickening", "thinning"]
