"""Connection by degrees: clusters of objects, and how firmly a set holds together.

After A. T. Popov, "Approximate connectivity and mathematical morphology", and U. M. Braga-Neto and
J. Goutsias, "Multiresolution connectivity: an axiomatic approach", both ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
