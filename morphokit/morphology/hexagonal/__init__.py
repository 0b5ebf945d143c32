"""Morphology on the hexagonal grid, where all six neighbours are alike.

An image is a 2-D array whose odd rows lie half a pixel to the right, and whose rows are
``sqrt(3) / 2`` apart. Objects and background then have the same connectivity.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
