"""`make reproduce`: its sample, its verdict, and the whole command with a method that is made worse."""

import json
import subprocess
import sys

import pytest
import yaml

from netdesign.methods import METHODS
from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.agreement import agreement_page, agreements, measured_noise
from netdesign.study.tables.archive import publish
from netdesign.study.tables.records import read_records, reusable_records
from tests.helpers import ROOT
from tests.workflow.test_pipeline import ENVIRONMENT, snakemake

CONFIG = read_config(ROOT / "config/reproduce.yaml")
OURS = read_records(ROOT / "results/paper/records.jsonl")


@pytest.mark.parametrize("is_sample", [True, False])
def test_every_published_method_is_solved_again_with_the_settings_of_our_records(is_sample):
    study = Study(CONFIG | {"sample": is_sample}, ROOT)
    assert {run.series.method for run in study.runs.values()} == METHODS.keys() - {"auto", "mip"}
    assert all(OURS[name]["settings"] == run.settings_key for name, run in study.runs.items())
    assert reusable_records(study) == {}


def test_the_noise_is_the_root_mean_square_by_method():
    keys = [("set", method, "cbc", name) for method, name in ("a1", "a2", "b1", "b2")]
    noise = measured_noise(dict.fromkeys(keys, 100.0), dict(zip(keys, [107.0, 99.0, 98.0], strict=False)))
    assert noise == pytest.approx({"a": 5.0, "b": 2.0})


@pytest.mark.parametrize(
    ("factor", "verdict"), [(1.001, "yes"), (0.99, "yes"), (1.01, "NO: dearer"), (None, "NO: a run has no design")]
)
def test_only_a_dearer_or_a_missing_design_disagrees(factor, verdict):
    study, changed = Study(CONFIG, ROOT), "splittable-c/capacity-scaling_cbc/c39"
    rows = list(agreements(study, OURS | {changed: {"objective": factor and factor * OURS[changed]["objective"]}}))
    (line,) = (line for line in agreement_page(rows, ROOT).splitlines() if "capacity-scaling" in line and "cbc" in line)
    assert line.split("|")[-2].strip() == verdict
    assert sum(not row.holds for row in rows) == (verdict != "yes")


def test_the_paper_s_figure_is_that_of_the_method_on_the_same_instances():
    study = Study(CONFIG, ROOT)
    row = next(
        row for row in agreements(study, OURS) if (row.experiment, row.method) == ("unsplittable-c", "greedy-tabu")
    )
    printed, best = (
        study.published.objectives["unsplittable", "TAB", "c58"],
        study.published.bounds["unsplittable", "c58"],
    )
    assert row.paper == pytest.approx(100 * (printed.objective / best.best_known - 1))


@pytest.mark.full
def test_the_command_agrees_with_itself_and_fails_once_a_method_is_made_worse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    method, instance = {"method": "capacity-scaling"}, {"generate": {"family": "map", "nodes": 12}}
    config = {"name": "ours", "solver": "highs", "iterations": 3, "time_limit": 600}
    config["experiments"] = {"one": {"instances": [instance], "methods": [method]}}
    snakemake(tmp_path, config)
    publish(Study(json.loads((tmp_path / "runs/ours/config.json").read_text()), ROOT), tmp_path / "results")
    config |= {"name": "yours", "output": "again"} | dict.fromkeys(
        ("reproduces", "noise"), str(tmp_path / "results/ours")
    )

    def reproduce():
        (tmp_path / "yours.yaml").write_text(yaml.safe_dump(config))
        line = [sys.executable, "-m", "netdesign.cli.pipeline", "reproduce", ROOT, "yours.yaml", "--cores", "1"]
        done = subprocess.run(line, env=ENVIRONMENT, capture_output=True, text=True, check=False)
        assert (tmp_path / "again/yours/agreement.md").read_text() == done.stdout, done.stderr
        return done.returncode, done.stdout

    code, table = reproduce()
    assert (code, table.splitlines()[-1]) == (0, "All results agree.")
    method["set"] = {"update": "flow", "rate": 1, "min_rounds": 5, "max_rounds": 5, "epsilon": 0.45, "fix_open": True}
    method["set"] |= {"max_closed": 1, "limit_opened": True, "max_opened": 1, "widen": False}
    code, table = reproduce()
    assert code != 0
    assert "NO: dearer" in table
