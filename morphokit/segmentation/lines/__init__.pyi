from ._linking import link
from ._tracing import trace

__all__ = ["link", "trace"]
