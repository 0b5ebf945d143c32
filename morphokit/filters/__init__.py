"""Gradients, detectors and other filters."""

from .._core.namespaces import attach as _attach

_attach(__name__)
