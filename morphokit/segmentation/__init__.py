"""The watershed and operations on partitions."""

from .._core.namespaces import attach as _attach

_attach(__name__)
