"""Matrices and dynamical systems in which the maximum stands for the sum.

After P. Maragos, G. Stamou and S. Tzafestas, "A lattice control model of fuzzy dynamical systems in
state-space", ISMM 2000. A `norm` stands for the product: "min", "product" or "lukasiewicz" on
values from 0 to 1, or "sum" on all reals and both infinities, which is the max-plus algebra.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
