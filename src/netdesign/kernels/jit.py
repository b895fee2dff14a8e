"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable, so every run compiles
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    return _compile(function, _nrt=True)


def inner(function: Function) -> Function:
    """A function that only kernels call. It may not allocate, and so skips reference counting."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """An `inner` function that is so short that passing its arrays would cost more than its work."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
