"""Hit-or-miss thinning and thickening with the Golay alphabet, on binary and grey images.

After S. Beucher, "Mathematical morphology and functions", 1984.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
