"""The lattice of partitions. Every label is a region, 0 too, and need not be connected.

After D. Gatica-Perez, M.-T. Sun and C. Gu, "Partition lattice operators for extraction of semantic
video objects", ISMM 2000. All take linear time.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
