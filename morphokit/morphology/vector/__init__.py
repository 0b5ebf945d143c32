"""Colour morphology by vector ordering, which creates no false colours.

After W.-C. Lin, "Mathematical morphology and its applications on image segmentation", 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
