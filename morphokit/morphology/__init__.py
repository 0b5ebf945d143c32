"""Mathematical morphology: erosion, opening, reconstruction, skeletons and their relatives."""

from .._core.namespaces import attach as _attach

_attach(__name__)
