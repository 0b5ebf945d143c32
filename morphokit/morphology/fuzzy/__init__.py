"""Fuzzy morphology, for maps of probability or membership with values from 0 to 1.

After P. Maragos, G. Stamou and S. Tzafestas, "A lattice control model of fuzzy dynamical systems in
state-space", and A. T. Popov, "Approximate connectivity and mathematical morphology", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
