"""Morphology of colours as wholes, which invents no new ones.

After W.-C. Lin, "Mathematical morphology and its applications on image segmentation", 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
