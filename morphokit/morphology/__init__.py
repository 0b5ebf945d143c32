"""Morphological operators: an image in, an image out."""

from .._core.namespaces import attach as _attach

_attach(__name__)
