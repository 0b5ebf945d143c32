"""Passages that the docstrings of a family of functions share."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def with_passages(**passages: str) -> Callable[[_Function], _Function]:
    """Put passages in the place of ``{name}``, on a line of its own, in a function's docstring."""
    cleaned = {name: inspect.cleandoc(text) for name, text in passages.items()}

    def complete(function: _Function) -> _Function:
        if function.__doc__:  # python -OO drops docstrings
            function.__doc__ = inspect.cleandoc(function.__doc__).format(**cleaned)
        return function

    return complete
