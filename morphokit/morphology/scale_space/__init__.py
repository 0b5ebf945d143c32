"""Morphological scale spaces: erosions and dilations at growing scales, and their extrema."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
