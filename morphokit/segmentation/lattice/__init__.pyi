from ._operators import infimum, is_finer, supremum

__all__ = ["infimum", "is_finer", "supremum"]
