"""Errors that satisfy both our convention and scikit-image's.

Bad input raises `ValueError` or `TypeError` here. Where scikit-image raises something else
for the same mistake, the error is both, so that either handler catches it.
"""


class FootprintDimensionError(ValueError, RuntimeError, IndexError):
    """A footprint has not as many dimensions as the image."""


class ShapeMismatchError(ValueError, RuntimeError, AssertionError):
    """Two arrays that go together differ in shape."""


class LabelTypeError(TypeError, ValueError):
    """A label image does not hold integers."""


class PositionError(ValueError, IndexError, TypeError):
    """A position is not that of a pixel of the image."""


class NotPlanarError(ValueError, IndexError):
    """An operator of the plane got an image that is not 2-D."""


class UnsupportedConnectivityError(ValueError, NotImplementedError):
    """A measure is not defined for this connectivity."""


class FillValueError(ValueError, OverflowError):
    """A value to paint with does not fit the image's dtype."""
