"""Filters that learn from pairs of images, with ``fit`` and ``predict`` as in scikit-learn."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
