"""Greyscale morphology with non-flat structuring elements, whose pixels have heights."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
