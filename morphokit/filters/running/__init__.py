"""Running minima and maxima with few comparisons, after Gil and Kimmel (2000).

These are for studying the algorithms. To filter an image, use
`morphokit.morphology.erosion` and its relatives, which are far quicker: they
make more comparisons, but many at a time and without branches.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
