"""Runs a researcher's own method, a command or a Python function, under the study's time limit."""

import contextlib
import importlib
import json
import os
import re
import runpy
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from netdesign.formats.instance import read
from netdesign.formats.results.result_json import read_result, write_result
from netdesign.network.design import Design, HubPurchase, Purchase, Route, Unserved
from netdesign.network.errors import InputError
from netdesign.network.result import Result
from netdesign.network.variant import Variant
from netdesign.network.verifier import verify_design


class OutsideError(RuntimeError):
    """The method failed, or what it wrote is no result."""


def run_outside(order: Mapping[str, Any], instance: Path, stop: threading.Event) -> Result:
    """The seconds are measured here. A method that overruns is ended, and what it wrote by then counts."""
    with tempfile.TemporaryDirectory(prefix="netdesign-") as scratch:
        output = Path(scratch, "result.json")
        began = time.monotonic()
        code = _run(_command(order, instance, output), began + 1.1 * order["time_limit"] + 5, stop)
        seconds = round(time.monotonic() - began, 3)
        if not output.exists():
            ending = "was ended after its time limit" if code is None else f"exited with {code}"
            raise OutsideError(f"the method {ending} and wrote no result file")
        try:
            result = read_result(output)
        except InputError as error:
            raise OutsideError(str(error).replace(str(output), "its result file")) from None
    if result.variant != order["variant"]:
        raise OutsideError(f"its result is for the {result.variant} variant, not the {order['variant']} one")
    result = replace(result, survive=order.get("survive", result.survive))
    return replace(
        result, method=order["method"], seconds=seconds, time_limit=order["time_limit"], threads=order["threads"]
    )


def _command(order: Mapping[str, Any], instance: Path, output: Path) -> list[str]:
    if order["function"]:
        return [sys.executable, "-m", __name__, json.dumps(order), str(instance), str(output)]
    values = {**order["parameters"], "instance": instance, "output": output, "python": sys.executable}
    values |= {key: order[key] for key in ("variant", "threads", "seed", "model")} | {
        "time_limit": f"{order['time_limit']:g}"
    }
    # Split first and fill in afterwards, with no shell: a path stays one word whatever it holds.
    words = shlex.split(order["command"])
    return [re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), word) for word in words]


def _run(command: list[str], end: float, stop: threading.Event) -> int | None:
    try:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
    except OSError as error:
        raise OutsideError(f"{command[0]} cannot be run: {error.strerror}") from None
    try:
        while process.poll() is None and time.monotonic() < end and not stop.wait(0.02):
            pass
        return process.poll()
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _call_function(order: Mapping[str, Any], instance: Path, output: Path) -> None:
    source, _, name = order["function"].rpartition(":")
    if source.endswith(".py"):
        sys.path.insert(0, str(Path(source).parent))
    function = (
        runpy.run_path(source)[name] if source.endswith(".py") else getattr(importlib.import_module(source), name)
    )
    network, variant = read(instance, model=order["model"] or None), Variant(order["variant"])
    network = replace(network, survive=order.get("survive", network.survive))
    answer = function(
        network, variant=variant, time_limit=order["time_limit"], seed=order["seed"], **order["parameters"]
    )
    if isinstance(answer, Result):
        write_result(answer, output)
        return
    result = Result(variant=variant, method=order["method"], status="unknown", survive=network.survive)
    if isinstance(answer, Design):
        objective = verify_design(network, variant, answer := _in_plain_numbers(answer)).objective
        objective = objective if objective < float("inf") else 0.0  # the verification names the fault
        result = replace(result, status="feasible", design=answer, objective=objective)
    elif answer is not None:
        raise TypeError(f"{name} must return a Design, a Result or None, not a {type(answer).__name__}")
    write_result(result, output)


def _in_plain_numbers(design: Design) -> Design:
    """A method may use NumPy's numbers, and plain tuples for the routes and the purchases."""
    routes = (own if isinstance(own, Route) else Route(*own) for own in design.routes)
    return Design(
        tuple(map(int, design.open_arcs)),
        tuple(
            Route(
                int(own.commodity), tuple(map(int, own.arcs)), float(own.flow), own.state, own.scenario, int(own.supply)
            )
            for own in routes
        ),
        tuple(Purchase(int(arc), int(kind), float(count)) for arc, kind, count in design.modules),
        tuple(map(int, design.open_hubs)),
        tuple(Unserved(int(commodity), float(amount), name) for commodity, amount, name in design.unserved),
        tuple(HubPurchase(int(node), int(kind), float(count)) for node, kind, count in design.hub_modules),
        tuple(map(int, design.open_supplies)),
    )


if __name__ == "__main__":
    _call_function(json.loads(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]))
