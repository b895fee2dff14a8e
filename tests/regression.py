"""The regression check: seeded runs, limited by work, whose course a refactoring must reproduce.

`make behaviour` records them in results/behaviour.json, and raises the version of each method whose runs differ.
`python -m tests.regression TEXT` records only the cases whose names hold the text.

The last digits depend on the processor, so the record has its runs by machine. On a machine that it does not name,
they come from running the commit that last changed the record.
"""

import atexit
import hashlib
import io
import json
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from pathlib import Path

from llvmlite import binding

import netdesign
from netdesign.methods import METHODS
from netdesign.study.instances.download import fetch
from netdesign.study.instances.generator import Recipe, generate
from tests.helpers import ROOT, solve_here

RECORD = ROOT / "results/behaviour.json"
GENERATED = {
    "map": Recipe("map", 24, capacity="tight"),
    "trucks": Recipe("trucks", 14, 30, 60),
    "access": Recipe("access", 60, 180, 30),
    "few trucks": Recipe("trucks", 7, 12, 14),
    "trucks by the LP": Recipe("trucks", 10, 20, 60),
}
# Beside these steps, the LP would need hundreds of turns to come to its dives.
SWITCHED_OFF = {"trucks by the LP": ("dives", "tree", "proof", "rerouting", "sizing", "neighbourhoods")}
RULES = ("hubs", "hops", "deadlines", "optional", "protected", "survive", "scenarios")
GENERATED |= {rule: Recipe("trucks", 6, 11, 8, rule=rule) for rule in RULES}
GENERATED |= {f"more {rule}": Recipe("trucks", 12, 26, 44, rule=rule) for rule in RULES}
CHAIN = Recipe("supply-chain", plants=2, warehouses=6, customers=40, products=2)
GENERATED |= {"chain": CHAIN, "years": replace(CHAIN, periods=3), "months": replace(CHAIN, periods=4, rule="stock")}
GENERATED |= {"overnight": Recipe("trucks", 10, 20, 40, rule="overnight")}
# Instance, back end and iterations. Those of auto are of each kind of network, and long enough for all its steps.
AUTO_RUNS = [("c51", "highs", 30), ("r11.5", "cbc", 30), ("c100_400_30_F_L_10", "highs", 14), ("map", "highs", 30)]
PUBLISHED_RUNS = [("r04.6", "highs", 4), ("r05.2", "cbc", 3), ("r07.6", "highs", 3), ("r05.6", "native", 3)]
MODULE_RUNS = {
    "auto": [("trucks", "highs", 16), ("trucks by the LP", "highs", 80), ("access", "highs", 40)],
    "mip": [("few trucks", "highs", 3), ("few trucks", "cbc", 3)],
}
RULE_RUNS = {
    "auto": [(f"more {rule}", "highs", 14) for rule in RULES if rule != "survive"],
    "mip": [(rule, "highs", 1) for rule in RULES],
}
SHAPE_RUNS = {
    "sites": [("chain", "highs", 12)],
    "plans": [("years", "highs", 12), ("months", "highs", 12)],
    "timed": [("overnight", "highs", 12)],
    "failures": [("more survive", "highs", 14)],
}
CASES = [(name, str(variant)) for name, method in METHODS.items() for variant in method.variants]
CASES += [(name, f"{variant} modules") for name in MODULE_RUNS for variant in METHODS[name].variants]
CASES += [(name, f"{variant} rules") for name in RULE_RUNS for variant in ("splittable", "unsplittable")]
CASES += [("auto", case) for case in ("splittable sites", "splittable plans", "unsplittable timed", "balanced timed")]
CASES += [("auto", f"{variant} failures") for variant in ("splittable", "unsplittable")]


def machine():
    """What the last digits of a result depend on."""
    features = hashlib.sha256(binding.get_host_cpu_features().flatten().encode()).hexdigest()[:8]
    versions = [f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba", "highspy", "ortools")]
    return ", ".join([f"{platform.system()} {binding.get_host_cpu_name()} {features}", *versions])


def _runs_of(method, case):
    if (kind := case.partition(" ")[2]) in SHAPE_RUNS:
        return SHAPE_RUNS[kind]
    if kind:
        return {"modules": MODULE_RUNS, "rules": RULE_RUNS}[kind][method]
    return AUTO_RUNS if method == "auto" else PUBLISHED_RUNS


def measure(method, case, path_of):
    """For each run its objective, its bound, and a hash of every objective on the way."""
    runs, variant = {}, case.partition(" ")[0]
    for name, solver, iterations in _runs_of(method, case):
        network = generate(GENERATED[name]) if name in GENERATED else netdesign.read(path_of(name))
        network = replace(network, survive="links" if name.endswith("survive") else "none")
        factors = dict.fromkeys(SWITCHED_OFF.get(name, ()), 0)
        result = solve_here(network, variant, method, solver, 1e6, iterations, **factors)
        course = " ".join(dict.fromkeys(f"{entry.objective or 0:.9g}" for entry in result.history))
        figures = f"{result.objective or 0:.9g} {result.lower_bound or 0:.9g}"
        runs[f"{name} {solver}"] = f"{figures} {hashlib.sha256(course.encode()).hexdigest()[:8]}"
    return runs


def _git(*arguments):
    return subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, check=True).stdout


@cache
def _recorded_source():
    """A folder with the commit that last changed the record. It gets our compiled kernels, which fit if unchanged."""
    commit = _git("log", "-1", "--format=%H", "--", RECORD).decode().strip()
    folder = Path(tempfile.mkdtemp(prefix="netdesign-behaviour-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with tarfile.open(fileobj=io.BytesIO(_git("archive", commit, "src", "tests"))) as archive:
        archive.extractall(folder, filter="data")
    for compiled in (ROOT / "src").rglob("*.nb[ci]"):
        (copy := folder / compiled.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(compiled, copy)
    return folder


def expected(method, variant, path_of):
    """The runs of the recorded behaviour on this machine; None for a case that is new."""
    known = json.loads(RECORD.read_text())["methods"].get(f"{method} {variant}")
    if known is None or machine() in known["runs"]:
        return known and known["runs"][machine()]
    if not (ROOT / ".git").exists():
        raise SystemExit("the record does not name this machine, and there is no git history to run its commit from")
    paths = {name: str(path_of(name)) for name, _, _ in _runs_of(method, variant) if name not in GENERATED}
    script = f"import json, tests.regression as r; print(json.dumps(r.measure({method!r}, {variant!r}, {paths!r}.get)))"
    folder = _recorded_source()
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, env=environment, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def raise_version(known, runs, changed):
    """The tree of `native` is other code than a library's MIPs, and keeps its version while its run is the same."""
    native = [name for name in runs if name.endswith(" native")]
    if native and not set(native) & set(changed):
        known.setdefault("native_version", known["version"])
    else:
        known.pop("native_version", None)
    known["version"] += 1


def main(only=""):
    record = json.loads(RECORD.read_text())
    with tempfile.TemporaryDirectory() as folder:
        path_of = partial(fetch, folder=Path(folder))
        for method, variant in (case for case in CASES if only in " ".join(case)):
            runs, before = measure(method, variant, path_of), expected(method, variant, path_of) or {}
            known = record["methods"].setdefault(f"{method} {variant}", {"version": 1, "runs": {}})
            if changed := [name for name in runs if runs[name] != before.get(name, runs[name])]:
                raise_version(known, list(runs), changed)
                print(f"{method}, {variant}: now version {known['version']}, for {', '.join(changed)}")
            known["runs"] = (known["runs"] if runs == before else {}) | {machine(): runs}
    RECORD.write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
