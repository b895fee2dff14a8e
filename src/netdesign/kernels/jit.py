"""How kernels are compiled and cached."""

import contextlib
import glob
import hashlib
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (netdesign[\w.]*) import", re.MULTILINE)


@cache
def source_hash(module: str) -> str:
    """A hash of the module's source and of all the package's modules that it imports, directly or not."""
    source = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    imported = "".join(source_hash(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()


def _unless_outdated(load_index: Callable[[], Any]) -> Any:
    """numba unpickles an index before it checks the stamp, and fails on a class that an upgrade has renamed."""
    try:
        return load_index()
    except (AttributeError, ImportError):
        return {}


def _save(index: Any, key: Any, data: Any) -> None:
    """Write the code first and then the index, under a name that no other source or signature has.

    numba does it the other way round and reuses its names, so a kill in between would leave old code under a new index.
    """
    stem, stamp = index._index_name.removesuffix("nbi"), index._source_stamp[:12]
    name = f"{stem}{stamp}.{hashlib.sha256(repr(key).encode()).hexdigest()[:12]}.nbc"
    with contextlib.suppress(OSError):  # on a full disk the kernel still runs, and is compiled again next time
        index._save_data(name, data)
        index._save_index(index._load_index() | {key: name})
        for path in Path(index._cache_path).glob(f"{glob.escape(stem)}*.nbc"):
            if not path.name.startswith(stem + stamp):
                path.unlink(missing_ok=True)


def _without_literals(template_for: Callable[..., Any], arguments: Any, keywords: Any) -> Any:
    """numba would compile a function again for each constant that a kernel passes to it."""
    return template_for(tuple(map(unliteral, arguments)), keywords)


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    """The code of an inner function. Each kernel links it in, and only there is it optimised and made machine code."""

    codegen: Any = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "inner"), *others)


def _compile(function: Function, **options: Any) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if hasattr(dispatcher, "py_func"):  # not with NUMBA_DISABLE_JIT
        dispatcher.get_call_template = partial(_without_literals, dispatcher.get_call_template)
    return dispatcher


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    try:
        dispatcher = _compile(function, cache=True, _nrt=True)
    except RuntimeError:  # no folder is writable, so every run compiles
        return cast(Function, _compile(function, _nrt=True))
    if hasattr(dispatcher, "py_func"):
        # numba stamps its cache with the function's own file only, and misses a change in what the function calls.
        index = dispatcher._cache._cache_file
        index._source_stamp = source_hash(function.__module__)
        index._load_index = partial(_unless_outdated, index._load_index)
        index.save = partial(_save, index)
    return cast(Function, dispatcher)


def inner(function: Function, **options: Any) -> Function:
    """A function that only kernels call. It may not allocate, and so skips reference counting."""
    options |= {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
    return cast(Function, _compile(function, **options))


def summing(function: Function) -> Function:
    """An `inner` function whose sums may be taken in any order, so that the processor adds many terms at once."""
    return inner(function, fastmath={"reassoc", "nsz", "nnan", "ninf"})


def anywhere(function: Function) -> Function:
    """A function that stays plain Python, and is compiled into each kernel that calls it."""
    return cast(Function, register_jitable(function))


def by_type(cases: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """An `inner` function that is one of these, by the named tuple that is its first argument."""

    def chosen(*arguments: Any) -> Any:
        return cases[type(arguments[0])](*arguments)

    def compiled(*arguments: Any) -> Any:
        case = cases[arguments[0].instance_class]
        return lambda *arguments: case(*arguments)

    overload(chosen, jit_options={"_nrt": False}, strict=False)(compiled)
    return chosen


def inlined(function: Function) -> Function:
    """An `inner` function that is so short that passing its arrays would cost more than its work."""
    return inner(function, forceinline=True)
