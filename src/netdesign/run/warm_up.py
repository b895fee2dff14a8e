"""Loads a method's kernels, compiling them on first use, before the clock runs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numba.core import event

from netdesign.methods import METHODS
from netdesign.methods.recipe import Method
from netdesign.models.context import Context
from netdesign.models.incumbent import Incumbent
from netdesign.models.problem import prepare
from netdesign.models.routing import negotiate_paths
from netdesign.problem.network import Module, network_from_rows
from netdesign.problem.variant import Variant
from netdesign.search.mip.by_tree import load_tree_kernels, tree_applies
from netdesign.solvers import load_backend
from netdesign.solvers.protocol import Backend


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None]) -> None:
        self._on_compile = on_compile

    def on_start(self, event: Any) -> None:
        self._on_compile()

    def on_end(self, event: Any) -> None:
        pass


def load_kernels(method: Method, backend: Backend, classic: bool, on_compile: Callable[[], None]) -> None:
    """Call each kernel once on a toy network of the same kind. `on_compile` hears of each that is not in the cache."""
    network = network_from_rows(2, [(0, 1, 1, 1, 1), (1, 0, 1, 1, 1)], [(0, 1, 1), (1, 0, 1)])
    network = (
        network
        if classic or not method.with_modules
        else replace(network, modules=(Module(0, 1, 1),), two_way=np.ones(2, np.int64))
    )
    with event.install_listener("numba:compile", _CompileListener(on_compile)):
        problem = prepare(network, Variant.BALANCED)
        context = Context(problem, backend, Incumbent(network, problem), np.random.default_rng(0))
        context.incumbent.offer(negotiate_paths(context, problem.must_open, 1))
        if method.warm_up is not None:
            method.warm_up(context)
        if tree_applies(context):
            load_tree_kernels(context)


if __name__ == "__main__":  # `make install` compiles everything ahead
    for each in METHODS.values():
        for kind in (True, False):
            load_kernels(each, load_backend("highs"), kind, lambda: None)
