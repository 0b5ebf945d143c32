"""Classification of textures by how fast they erode.

After A. Aubert, D. Jeulin and R. Hashimoto, "Surface texture classification from morphological
transformations", ISMM 2000.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
