"""Digital topology on the Khalimsky grid, whose cells are pixels, edges and corners.

On this grid, objects and background share one connectivity.

After G. J. F. Banon, "New insight on digital topology", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
