"""Morphology of label images: erode, dilate or fill each labelled object separately."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
