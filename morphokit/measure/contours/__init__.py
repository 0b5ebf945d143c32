"""Closed curves with sub-pixel vertices: smoothing and matching that a shear does not disturb."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
