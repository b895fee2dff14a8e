"""The regression check: seeded runs, limited by work, whose course a refactoring must reproduce.

`make behaviour` records them in results/behaviour.json, and raises the version of each method whose runs differ.
`python -m tests.regression TEXT` records only the cases whose names hold the text.
"""

import hashlib
import json
import platform
import sys
import tempfile
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from llvmlite import binding

import netdesign
from netdesign.methods import METHODS
from netdesign.study.instances.download import fetch
from netdesign.study.instances.generator import Recipe, generate
from netdesign.study.instances.rule_generator import RULES
from tests.helpers import ROOT, solve_here

RECORD = ROOT / "results/behaviour.json"
GENERATED = {
    "map": Recipe("map", 24, capacity="tight"),
    "trucks": Recipe("trucks", 14, 30, 60),
    "few trucks": Recipe("trucks", 7, 12, 14),
}
GENERATED |= {rule: Recipe("trucks", 6, 11, 8, rule=rule) for rule in RULES}
GENERATED |= {f"more {rule}": Recipe("trucks", 12, 26, 44, rule=rule) for rule in RULES}
# Instance, back end and iterations. Those of auto are of each kind of network, and long enough for all its steps.
AUTO_RUNS = [("c51", "highs", 30), ("r11.5", "cbc", 30), ("c100_400_30_F_L_10", "highs", 14), ("map", "highs", 30)]
PUBLISHED_RUNS = [("r04.6", "highs", 4), ("r05.2", "cbc", 3), ("r07.6", "highs", 3), ("r05.6", "native", 3)]
MODULE_RUNS = {"auto": [("trucks", "highs", 16)], "mip": [("few trucks", "highs", 3), ("few trucks", "cbc", 3)]}
RULE_RUNS = {"auto": [(f"more {rule}", "highs", 14) for rule in RULES], "mip": [(rule, "highs", 1) for rule in RULES]}
CASES = [(name, str(variant)) for name, method in METHODS.items() for variant in method.variants]
CASES += [(name, f"{variant} modules") for name in MODULE_RUNS for variant in METHODS[name].variants]
CASES += [(name, f"{variant} rules") for name in RULE_RUNS for variant in ("splittable", "unsplittable")]


def machine():
    """What the last digits of a result depend on."""
    features = hashlib.sha256(binding.get_host_cpu_features().flatten().encode()).hexdigest()[:8]
    versions = [f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba", "highspy", "ortools")]
    return ", ".join([f"{platform.system()} {binding.get_host_cpu_name()} {features}", *versions])


def measure(method, variant, path_of):
    """For each run its objective, its bound, and a hash of every objective on the way."""
    runs = {}
    variant, _, kind = variant.partition(" ")
    chosen = (
        {"modules": MODULE_RUNS, "rules": RULE_RUNS}[kind][method]
        if kind
        else AUTO_RUNS
        if method == "auto"
        else PUBLISHED_RUNS
    )
    for name, solver, iterations in chosen:
        network = generate(GENERATED[name]) if name in GENERATED else netdesign.read(path_of(name))
        network = replace(network, survive="links" if name.endswith("survive") else "none")
        result = solve_here(network, variant, method, solver, 1e6, iterations)
        course = " ".join(dict.fromkeys(f"{entry.objective or 0:.9g}" for entry in result.history))
        figures = f"{result.objective or 0:.9g} {result.lower_bound or 0:.9g}"
        runs[f"{name} {solver}"] = f"{figures} {hashlib.sha256(course.encode()).hexdigest()[:8]}"
    return runs


def main(only=""):
    record = json.loads(RECORD.read_text())
    comparable = record["machine"] == machine()
    if not comparable:
        print("The record is from another machine, so no version is raised. Record before you edit, then again after.")
    with tempfile.TemporaryDirectory() as folder:
        for method, variant in (case for case in CASES if only in " ".join(case)):
            runs = measure(method, variant, lambda name: fetch(name, Path(folder)))
            old = record["methods"].setdefault(f"{method} {variant}", {"version": 1, "runs": runs})
            if changed := [name for name in runs if comparable and runs[name] != old["runs"].get(name, runs[name])]:
                old["version"] += 1
                print(f"{method}, {variant}: now version {old['version']}, for {', '.join(changed)}")
            old["runs"] = runs
    RECORD.write_text(json.dumps(record | {"machine": machine()}, indent=1) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
