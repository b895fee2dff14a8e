"""Loads a method's kernels, compiling them on first use, before the clock runs."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from numba.core import event

from netdesign.bounds.tree.scopes import load_tree_kernels, tree_applies
from netdesign.core.context import Context
from netdesign.core.features import MODULES, PLANNING_RULES, TIMES
from netdesign.core.incumbent import Incumbent
from netdesign.heuristics.prices import first_by_prices
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.kernels.dijkstra import new_table
from netdesign.kernels.pricing import load_tree_pricing
from netdesign.methods import METHODS
from netdesign.methods.recipe import Method
from netdesign.network.modules import Module
from netdesign.network.network import Network, network_from_rows
from netdesign.network.variant import Variant
from netdesign.routing.negotiation import negotiate_paths
from netdesign.solvers import load_backend
from netdesign.solvers.protocol import Backend
from netdesign.transform.preparation import prepare
from netdesign.transform.presolve import may_become_classic


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None]) -> None:
        self._on_compile = on_compile

    def on_start(self, event: Any) -> None:
        self._on_compile()

    def on_end(self, event: Any) -> None:
        pass


KINDS = ("classic", "sites", "sparse", "times", "links", "rules")


def kinds_of(network: Network) -> set[str]:
    if network.is_timed:
        return {"times"}
    plain = "links" if network.modules or network.two_way.any() else "classic"
    kinds = {"rules"} if network.rules else set()
    if set(network.rules) <= {"limits", "fleet"}:  # these may leave the problem without rules
        kinds.add(plain)
    if network.rules and not network.passable[network.destination].all():
        kinds.add("sites")
    leaving = np.bincount(network.tail, minlength=network.node_count)[network.head]
    is_roomy = ((network.capacity >= network.demand.sum()) | (leaving == 0)).any()
    if is_roomy or network.supplies or len(np.unique(network.origin)) == 1:
        kinds.add("sparse")
    return kinds | {"classic"} if may_become_classic(network) else kinds


def load_kernels(method: Method, backend: Backend, kind: str, on_compile: Callable[[], None]) -> None:
    """Call each kernel once on a toy network of this kind. `on_compile` hears of each that is not in the cache."""
    network = network_from_rows(2, [(0, 1, 1, 1, 1), (1, 0, 1, 1, 1)], [(0, 1, 1), (1, 0, 1)])
    if kind != "classic" and MODULES in method.features:
        network = replace(network, modules=(Module(0, 1, 1),), two_way=np.ones(2, np.int64))
    if kind == "rules" and method.features >= PLANNING_RULES:
        network = replace(network, survive="links")
    if kind == "sites":
        if not method.features >= PLANNING_RULES:
            return
        network = network_from_rows(3, [(0, 1, 0, 1, 9), (1, 2, 0, 1, 9)], [(0, 2, 1)])
        network = replace(network, hub_cost=np.ones(3), single_source=np.ones(3, np.int64))
    if kind == "times":
        if TIMES not in method.features:
            return
        network = replace(network, ready=np.zeros(2))
    if kind == "sparse":
        network = network_from_rows(4, [(0, end, 1, 1, 9) for end in (1, 2, 3)], [(0, end, 1) for end in (1, 2, 3)])
    with event.install_listener("numba:compile", _CompileListener(on_compile)):
        problem = prepare(network, Variant.SPLITTABLE if kind in ("sites", "sparse") else Variant.BALANCED)
        context = Context(problem, backend, Incumbent(network, problem), np.random.default_rng(0))
        context.incumbent.offer(negotiate_paths(context, problem.must_open, 1))
        load_tree_pricing(problem.graph, problem.search, new_table(problem.graph))
        if problem.rules is not None:
            find_first_design(context)
        if kind == "sparse":
            first_by_prices(context)
        if method.warm_up is not None:
            method.warm_up(context)
        if tree_applies(context):
            load_tree_kernels(context)


def load_all(*kinds: str) -> None:
    for kind in kinds:
        for method in METHODS.values():
            load_kernels(method, load_backend("highs"), kind, lambda: None)


if __name__ == "__main__":  # `make install` compiles everything ahead, in two halves that share few kernels
    with ProcessPoolExecutor(1) as other:
        half = other.submit(load_all, *KINDS[:2:-1])
        load_all(*KINDS[:3])
        half.result()
