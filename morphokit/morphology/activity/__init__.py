"""The activity order: an image is the greater, the further it lies from a reference.

After F. Meyer, "Vectorial levelings and flattenings", ISMM 2000. Channels never interact.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
