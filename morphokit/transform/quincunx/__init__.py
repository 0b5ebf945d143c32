"""Exactly invertible pyramids and wavelets that halve the number of pixels at each level."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
