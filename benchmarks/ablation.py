"""What each step of `auto` earns: every network is solved with all steps, and without each one that took time.

    python benchmarks/ablation.py runs/ablation.jsonl [--seconds 10] [--seeds 1] [MORE_NETWORKS ...]

It goes on from the runs in that file. Two runs of one thread each go side by side.
"""

import argparse
import json
import statistics
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import netdesign
from netdesign.methods.auto.steps import STEPS
from netdesign.study.instances.download import fetch
from netdesign.study.instances.generator import Recipe, generate

DOWNLOADS = Path("instances/downloads")
NETWORKS = [
    *("c58", "c64:unsplittable", "c50:balanced", "r16.9:unsplittable", "c100_400_30_F_T_10"),
    *("tests/cases/sparse-map:balanced", "map", "trucks", "trucks with hubs", "supply-chain"),
    *("germany50@U-U-M-N-C-A-N-N", "germany50@U-U-M-N-S-A-N-N", "cost266@U-U-M-N-C-A-N-U"),
    *("i300_p15", "PSC2-C3-100", "pmed34", "hubs50_5"),
]
GENERATED = {
    "map": Recipe("map", 100),
    "trucks": Recipe("trucks", 100, commodities=600),
    "trucks with hubs": Recipe("trucks", rule="hubs"),
    "supply-chain": Recipe("supply-chain"),
}
LEAST_SHARE = 0.03
"""A step is switched off only where it took this share of the time."""


def solve(name: str, without: str, seed: int, seconds: float) -> dict[str, Any]:
    """`name` is NETWORK, NETWORK:VARIANT or NETWORK@MODEL."""
    (source, _, variant), model = name.partition("@")[0].partition(":"), name.partition("@")[2] or None
    if source in GENERATED:
        network = generate(GENERATED[source])
    else:
        network = netdesign.read(source if Path(source).exists() else fetch(source, DOWNLOADS), model=model)
    network = replace(network, variant=variant or network.variant)
    parameters = {without: 0} if without else {}
    result = netdesign.solve(network, time_limit=seconds, threads=1, seed=seed, parameters=parameters)
    figures = {"cost": result.objective, "bound": result.lower_bound or 0.0, "seconds": result.seconds}
    return {"network": name, "without": without, "seed": seed, "steps": result.step_seconds} | figures


def switches(run: dict[str, Any]) -> list[str]:
    """The parameters that switch off the steps which took time."""
    busy = {name for name, seconds in run["steps"].items() if seconds > LEAST_SHARE * run["seconds"]}
    names = {next(iter(vars(step.options()))) for step in STEPS if step.options and step.name in busy}
    return sorted(names - {"tree" if "site moves" in run["steps"] else "site_tree"})  # both steps are called tree


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("records", type=Path)
    parser.add_argument("networks", nargs="*")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_intermixed_args()
    given.records.parent.mkdir(parents=True, exist_ok=True)
    given.records.touch()
    runs = {(own["network"], own["without"], own["seed"]): own for own in map(json.loads, given.records.open())}
    names, seeds = [*NETWORKS, *given.networks], range(given.seeds)

    def run_all(jobs: list[tuple[str, str, int]]) -> None:
        jobs = [job for job in jobs if job not in runs]
        with ThreadPoolExecutor(2) as pool, given.records.open("a") as file:
            for job, run in zip(jobs, pool.map(lambda job: solve(*job, given.seconds), jobs), strict=True):
                runs[job] = run
                print(json.dumps(run), file=file, flush=True)

    run_all([(name, "", seed) for name in names for seed in seeds])
    run_all([(name, step, seed) for name in names for step in switches(runs[name, "", 0]) for seed in seeds])
    print("| network | without a step: % dearer; % lower bound; seconds more |\n| --- | --- |")
    for name in names:

        def change(step: str, key: str, name: str = name) -> float:
            unit = 1.0 if key == "seconds" else runs[name, "", 0]["cost"] / 100
            return float(statistics.mean(runs[name, step, at][key] - runs[name, "", at][key] for at in seeds) / unit)

        cells = (
            f"`{step}` {change(step, 'cost'):.2f}; {-change(step, 'bound'):.2f}; {change(step, 'seconds'):.0f}"
            for step in switches(runs[name, "", 0])
        )
        print(f"| {name} | {', '.join(cells)} |")


warnings.simplefilter("ignore", netdesign.InputWarning)
main()
