"""What a worker does: sets up each run, and runs the stages that it is sent."""

import queue
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numba.core import config

from netdesign.core.context import Context, Deadline
from netdesign.core.incumbent import Incumbent, InfeasibleError
from netdesign.core.support import Support
from netdesign.core.translation import plan_of, to_design
from netdesign.heuristics.start.first_design import adopt, check_feasibility, find_first_design
from netdesign.run.memory import own_peak, peak_of_children
from netdesign.run.orders import RunOrder, StageOrder
from netdesign.run.process import quick_imports
from netdesign.run.warm_up import kinds_of, load_kernels
from netdesign.solvers import load_backend
from netdesign.transform.preparation import prepare

MOST_RESCALINGS = 8


def _begin(run: RunOrder, context: Context, order: StageOrder) -> None:
    """Take up what the earlier stages found, and see that there is some design or the proof that there is none."""
    incumbent, problem, method = context.incumbent, context.problem, run.settings.method
    incumbent.enter("start")
    incumbent.plan = None if order.best is None else plan_of(problem, order.best)
    if method.has_safety_net:
        incumbent.record_steps(with_reserve=bool(run.settings.parameters["additions"]))
    if order.start is not None:
        adopt(context, order.start)
    incumbent.bound = (order.lower_bound or 0.0) / problem.cost_unit
    if not method.has_safety_net or problem.commodity_count == 0:
        find_first_design(context)
    elif incumbent.plan is not None:
        return
    elif (net := context.for_safety_net()) is not None:
        net.incumbent.plan = None if order.reserve is None else plan_of(problem, order.reserve)
        find_first_design(net)
    elif order.stage == 0:
        check_feasibility(context)


def run_stage(run: RunOrder, context: Context, order: StageOrder) -> dict[str, Any] | None:
    """Returns the support for the next stage.

    Costs are scaled by an estimate of the optimum. A stage that shows it to be far off starts again in better units.
    """
    stage_end, run_end = Deadline.after(order.seconds), Deadline.after(order.run_seconds)
    for _ in range(MOST_RESCALINGS):
        support, incumbent, problem = _run_in_scale(run, context, order), context.incumbent, context.problem
        if (objective := incumbent.true_scale) is None or stage_end.passed:
            break
        best, reserve = (
            to_design(own.problem, own.plan) if own and own.plan else None for own in (incumbent, incumbent.reserve)
        )
        bound = max(own.bound for own in (incumbent, incumbent.reserve) if own) * problem.cost_unit
        order = replace(
            order, seconds=stage_end.left, run_seconds=run_end.left, best=best, reserve=reserve, lower_bound=bound
        )
        problem = prepare(run.network, run.settings.variant, objective)
        context = replace(context, problem=problem, incumbent=incumbent.rescaled(problem))
    return support


def _run_in_scale(run: RunOrder, context: Context, order: StageOrder) -> dict[str, Any] | None:
    incumbent, problem = context.incumbent, context.problem
    # The same random numbers whether the stages run in one process or in several.
    rng = np.random.default_rng([run.settings.seed, run.worker, run.attempt, order.stage])
    whole_run = replace(context, rng=rng, deadline=Deadline.after(order.run_seconds))
    context = replace(whole_run, deadline=Deadline.after(order.seconds))
    _begin(run, whole_run, order)
    if incumbent.is_optimal or incumbent.true_scale is not None:
        return None
    support = Support.from_json(order.support) if order.support else Support.around(problem, incumbent.plan)
    found = run.settings.method.stages[order.stage].run(context, support, run.settings.parameters)
    return None if found is None else found.to_json()


def _set_up(run: RunOrder, inbox: list[Any], send: Callable[..., None]) -> Context:
    settings = run.settings
    with quick_imports():
        backend = load_backend(settings.solver)
        for kind in () if config.DISABLE_JIT else kinds_of(run.network):
            load_kernels(settings.method, backend, kind, on_compile=lambda: send("compiling"))
    send("ready")
    problem = prepare(run.network, settings.variant)
    incumbent = Incumbent(run.network, problem, send, settings.gap)
    incumbent.inbox = inbox
    threads = 1 if settings.method.parallel else settings.threads
    sharing = {"threads": threads, "worker": run.worker, "workers": settings.threads // threads}
    return Context(problem, backend, incumbent, np.random.default_rng(0), Deadline(), settings.iterations, **sharing)


def serve(orders: "queue.Queue[Any]", inbox: list[Any], send: Callable[..., None]) -> None:
    """Each run sends one order of its own, and then one for each stage."""
    while True:
        message, support = orders.get(), None
        if isinstance(message, RunOrder):
            run, context = message, _set_up(message, inbox, send)
            continue
        try:
            support = run_stage(run, context, message)
        except InfeasibleError as proof:
            send("infeasible", str(proof))
        send("done", support, max(own_peak(), peak_of_children()))
