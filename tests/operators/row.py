"""A row of the table: a public function, how to call it, and what it promises."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Operator:
    function: Callable
    call: Callable  # takes the function and an image; gives an array or a tuple of them
    kinds: str = "biuf"  # of the dtypes that it accepts
    nan: str = "raises"  # or "accepts"
    ndims: tuple = (1, 2, 3, 4)
    keeps_dtype: bool = False
    finite: bool = False  # it refuses infinities
    saturates: bool = False  # its answer is clipped to the range of the dtype
    order_only: bool = False  # its answer follows from the order of the values
    # For a name of scikit-image or SciPy, its path there. Input that the kernels do not cover
    # must then be accepted or refused as it is there.
    original: str | None = None

    def __call__(self, image):
        return self.call(self.function, image)

    def __str__(self):
        return f"{self.function.__module__.split('.')[1]}.{self.function.__name__}"


def rows(module, names, call=lambda f, image: f(image), **options):
    return [Operator(getattr(module, name), call, **options) for name in names.split()]


def given(*args, **kwargs):
    return lambda function, image: function(image, *args, **kwargs)
