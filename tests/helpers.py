"""Small networks, and ways to run the solver in the test's own process."""

import contextlib
import io
import signal
import warnings
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import netdesign
from netdesign.cli.main import main
from netdesign.core.context import Context, Deadline
from netdesign.core.incumbent import Incumbent, InfeasibleError
from netdesign.run.orders import RunOrder, StageOrder
from netdesign.run.run_log import RunLog
from netdesign.run.settings import check_settings
from netdesign.run.stages import run_stage
from netdesign.solvers import load_backend
from netdesign.transform.preparation import prepare

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests/cases"
FAULTS = ROOT / "tests/faults"
VARIANTS = ("splittable", "unsplittable", "balanced")


def network_of(arcs, demands, **more):
    """Arcs are (tail, head, fixed cost, unit cost, capacity); demands are (origin, destination, demand)."""
    tail, head, fixed_cost, unit_cost, capacity = np.array(arcs, float).T
    origin, destination, demand = np.array(demands, float).reshape(-1, 3).T
    fields = {"tail": tail, "head": head, "fixed_cost": fixed_cost, "unit_cost": unit_cost, "capacity": capacity}
    fields |= {"origin": origin, "destination": destination, "demand": demand}
    return netdesign.Network(node_count=int(max(*tail, *head, *origin, *destination)) + 1, **(fields | more))


def tiny_network(seed):
    """A ring of four with two-way chords. Odd seeds have costs per commodity, and every fourth has statuses."""
    rng = np.random.default_rng(seed)
    ends = [(node, (node + 1) % 4) for node in range(4)]
    for _ in range(2):
        start, end = rng.choice(4, 2, replace=False)
        ends += [(start, end), (end, start)]
    arcs = [(*pair, rng.integers(0, 60), rng.integers(0, 6), rng.integers(6, 24)) for pair in ends]
    demands = [(*rng.choice(4, 2, replace=False), rng.integers(3, 11)) for _ in range(3)]
    more = {}
    if seed % 2:
        more["unit_cost"] = np.where(rng.random((8, 3)) < 0.05, np.inf, rng.integers(0, 6, (8, 3)))
    if seed % 4 == 2:
        more["status"] = np.array([0, 0, 0, 0, 0, 0, 1, 2])
    return network_of(arcs, demands, **more)


def read_case(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netdesign.InputWarning)
        network = netdesign.read(CASES / name)
    return replace(network, survive=name.partition("-")[2] or "links") if name.startswith("survive") else network


def read_fault(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netdesign.InputWarning)
        return netdesign.read(FAULTS / name)


def context_of(network, variant="splittable", solver="highs", send=lambda *event: None, **more):
    problem = prepare(network, netdesign.Variant(variant))
    incumbent = Incumbent(network, problem, send)
    return Context(problem, load_backend(solver), incumbent, np.random.default_rng(0), **more)


def solve_here(
    network, variant="splittable", method="auto", solver="highs", seconds=20.0, iterations=None, gap=0, **parameters
):
    """What `netdesign.solve` does, without a worker process."""
    settings = check_settings(variant, method, solver, seconds, iterations, 1, 0, parameters, gap)
    log = RunLog(network, settings)
    log.start_clock()
    context = context_of(network, variant, solver, partial(log.hear, 0), iterations=iterations)
    context.incumbent.gap = settings.gap
    deadline, support = Deadline.after(seconds), None
    try:
        for number, stage in enumerate(settings.method.stages):
            share = stage.time_share(settings.parameters) * deadline.left
            order = StageOrder(
                number, share, deadline.left, log.own_design, log.lower_bound, None, support, log.reserve
            )
            support = run_stage(RunOrder(network, settings, 0, 0), context, order) or support
    except InfeasibleError as proof:
        log.add_proof_of_infeasibility(str(proof))
    log.enter(0, None)
    result = log.result()
    assert result.design is None or netdesign.verify(network, result).ok
    assert not any("refused" in note or "in doubt" in note for note in result.notes), result.notes
    return result


@cache
def solved_case(name, variant="splittable"):
    """The network and a good design of it."""
    return read_case(name), solve_here(read_case(name), variant, iterations=6, proof=0, failures=0, sizing=0)


def command(*arguments):
    """Run the command line; gives `code`, `out` and `err`."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as ending:
            code = ending.code
    for number, handler in handlers.items():
        signal.signal(number, handler)
    assert "Traceback" not in err.getvalue(), err.getvalue()
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


def tiny_links(seed):
    """Five links on four nodes, of every kind. Every third seed has no modules, and every fifth has statuses."""
    rng = np.random.default_rng(seed)
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), tuple(rng.choice(4, 2, replace=False))]
    is_modular = (rng.random(5) < 0.75) * (seed % 3 > 0)
    arcs = [
        (*pair, rng.choice([0, 15, 40]), rng.integers(0, 4), rng.choice([0, 0, 4]) if modular else rng.integers(7, 20))
        for pair, modular in zip(ends, is_modular, strict=True)
    ]
    modules = [
        netdesign.Module(int(arc), size, rng.integers(5, 15) + size * rng.integers(1, 3), rng.choice([1, 2, np.inf]))
        for arc in np.flatnonzero(is_modular)
        for size in rng.choice([5, 8, 13, 30], rng.integers(1, 3), replace=False)
    ]
    more = {"modules": modules, "module_choice": rng.choice([0, 0, 1, 2], 5) * is_modular}
    more["two_way"] = rng.integers(0, 3, 5) if seed % 4 else np.full(5, seed // 4 % 3)
    if seed % 7 == 1:
        more["unit_cost"] = rng.integers(0, 5, (5, 3))
    if seed % 5 == 2:
        more["status"] = np.array([0, 1, 0, 0, rng.integers(3)])
    return network_of(arcs, [(*rng.choice(4, 2, replace=False), rng.integers(2, 9)) for _ in range(3)], **more)


def holds_all_of(copy, original):
    """Whether a result that was written again has each value of the stored one."""
    if isinstance(original, dict):
        return all(holds_all_of(copy[key], value) for key, value in original.items() if key != "format_version")
    if isinstance(original, list):
        return len(copy) == len(original) and all(map(holds_all_of, copy, original))
    return copy == original


def study_workbook(folder):
    """The network of the recipe for a whole study."""
    candidates = "--candidates customer:DC largest=10 hub_cost=90000 hub_capacity=9000 handling_cost=3"
    lanes = "--detour 1.25 --join plant:DC unit_cost_per_km=0.04 --join DC:customer unit_cost=4 unit_cost_per_km=0.12"
    assert command("init", folder / "shipments.xlsx", "--template", "history").code == 0
    done = command("lanes", folder / "shipments.xlsx", *f"{candidates} {lanes}".split(), "-o", folder / "study.xlsx")
    assert done.code == 0, done.err
    return folder / "study.xlsx"
