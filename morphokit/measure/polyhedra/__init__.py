"""Minkowski sums of convex polyhedra, and the rotation that makes two most alike.

After A. V. Tuzikov and S. A. Sheynin, "Minkowski sum volume minimization for convex polyhedra",
ISMM 2000. A polyhedron is an array of shape (n, 3): points whose convex hull it is.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
