"""Self-dual filters that fold the grey scale, so that dark and bright noise become one.

After A. J. H. Mehnert and P. T. Jackway, "Folding induced self-dual filters", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
