"""Affine-invariant erosion and dilation of binary shapes.

Up to the pixel grid, they commute with shears and the other affine maps that keep areas.
`morphokit.measure.contours.smooth` does the same to curves, with no grid.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
