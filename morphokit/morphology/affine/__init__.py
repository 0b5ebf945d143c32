"""Erosion and dilation that commute with shears.

`morphokit.measure.contours.smooth` does the same to curves, with no grid.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
