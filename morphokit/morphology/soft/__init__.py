"""Soft morphology and rank-max openings, which tolerate noise under the footprint.

After N. R. Harvey and S. Marshall, "GA optimisation of multidimensional grey-scale soft
morphological filters with applications in archive film restoration", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
