from ._filters import closing, extrema, maximum, minimum, opening

__all__ = ["closing", "extrema", "maximum", "minimum", "opening"]
