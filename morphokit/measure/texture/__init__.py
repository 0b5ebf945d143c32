"""Describe, classify and find textures, by how fast they erode and by their extrema."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
