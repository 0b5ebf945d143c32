"""Self-dual morphology in the activity order, relative to a reference image.

One image is greater than another if it lies further from the reference, on the same side, at every
pixel. Levelings and flattenings are built on this order. Channels never interact.

After F. Meyer, "Vectorial levelings and flattenings", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
