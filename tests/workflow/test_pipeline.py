"""The real Snakemake workflow, in a scratch folder."""

import copy
import csv
import gzip
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import yaml

from netdesign import read_result
from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.archive import check_and_rebuild, publish
from tests.helpers import CASES, ROOT

WITH_SLURM = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# Snakemake's SLURM plugin asks the cluster for its config at every start, and waits 9 s if it is down.
ENVIRONMENT = WITH_SLURM | {"SLURM_CONF": os.devnull}
CONFIG = {
    "name": "test",
    "solver": "highs",
    "experiments": {
        "one": {"instances": [str(CASES / "plain")], "methods": [{"method": "capacity-scaling", "set": {"M": 4}}]}
    },
}


def start(folder, config, *arguments, snakefile=ROOT / "Snakefile", python=sys.executable, **options):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    line = [
        python,
        "-m",
        "snakemake",
        *arguments,
        "-s",
        snakefile,
        "--configfile",
        "config.yaml",
        "-c",
        "1",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return psutil.Popen(line, cwd=folder, **pipes, **({"env": ENVIRONMENT} | options))


def snakemake(folder, config, *arguments, **options):
    run = start(folder, config, *arguments, **options)
    output = run.communicate()[0]
    assert run.returncode == 0, output
    return output


def rules_in(output):
    lines = output.splitlines()
    return sorted(line.split()[1].rstrip(":") for line in lines if line.startswith(("rule ", "localrule ")))


def planned(folder, config, *arguments, **options):
    """The rules that would run."""
    return rules_in(snakemake(folder, config, *arguments, "--dry-run", **options))


def changed(**changes):
    config = copy.deepcopy(CONFIG)
    config["experiments"]["one"] |= changes
    return config


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.full
def test_runs_reruns_and_the_archive(tmp_path, monkeypatch):
    output = snakemake(tmp_path, CONFIG)
    assert "1 runs, 1 to do" in output
    assert "The gap table is in runs/test/tables/one.md" in output
    assert [row["objective"] for row in rows(tmp_path / "runs/test/tables/one.csv")] == ["2458"]
    assert ("Made by: commit" in (tmp_path / "runs/test/tables/one.md").read_text()) == (ROOT / ".git").exists()
    assert "data:image/svg+xml" in (tmp_path / "runs/test/report.html").read_text()

    assert planned(tmp_path, CONFIG) == []
    table = (tmp_path / "runs/test/tables/one.csv").rename(tmp_path / "aside")
    assert "table" in planned(tmp_path, CONFIG)
    table.rename(tmp_path / "runs/test/tables/one.csv")
    searching = changed(methods=[{"method": "capacity-scaling", "set": {"M": 3}}])
    assert planned(tmp_path, searching) == ["all", "report", "search", "table", "verify"]
    assert planned(tmp_path, searching, "runs/test/results/one/capacity-scaling/plain.json") == ["search", "verify"]
    more = changed(instances=[str(CASES / "plain"), str(CASES / "thirds")])
    output = snakemake(tmp_path, more, "runs/test/tables/one.md", "--dry-run")
    assert rules_in(output) == ["branching", "scaling", "search", "table", "verify"]
    assert "2 runs, 1 to do, at most about 2 minutes" in output

    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "src/netdesign/published/scaling/capacity.py").open("a") as source:
        source.write("EDITED = True\n")
    assert "scaling" in planned(tmp_path, CONFIG, env=ENVIRONMENT | {"PYTHONPATH": str(tmp_path / "src")})

    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patched:
        patched.setattr("netdesign.study.tables.archive.MOST_ROUTES", 0)
        publish(Study(CONFIG, ROOT), tmp_path / "lean")
    assert not (tmp_path / "lean/designs").exists() and list(check_and_rebuild(ROOT, tmp_path / "lean")) == []
    archive = tmp_path / "results"
    publish(Study(CONFIG, ROOT), archive)
    shutil.rmtree(archive / "test/tables")
    assert list(check_and_rebuild(ROOT, archive)) == []
    assert (archive / "test/tables/one.md").read_text() == (tmp_path / "runs/test/tables/one.md").read_text()

    shutil.copytree(ROOT / "workflow", tmp_path / "workflow")
    shutil.copytree(ROOT / "instances/published", tmp_path / "instances/published")
    reusing = {"snakefile": shutil.copy(ROOT / "Snakefile", tmp_path)}
    (tmp_path / "moved").symlink_to(sys.prefix)
    assert planned(tmp_path, CONFIG, python=tmp_path / "moved/bin/python", **reusing) == []
    shutil.rmtree(tmp_path / "runs")
    assert planned(tmp_path, CONFIG | {"reuse": True}, **reusing) == ["all", "report", "table"]
    assert "scaling" in planned(tmp_path, CONFIG | {"reuse": True}, "--config", "reuse=false", **reusing)
    assert "scaling" in planned(tmp_path, searching | {"reuse": True}, **reusing)
    edited = reusing | {"env": ENVIRONMENT | {"PYTHONPATH": str(tmp_path / "src")}}
    behaviour = json.loads((ROOT / "results/behaviour.json").read_text())
    for solves_again in (False, True):
        (archive / "behaviour.json").write_text(json.dumps(behaviour))
        assert ("scaling" in planned(tmp_path, CONFIG | {"reuse": True}, **edited)) == solves_again
        behaviour["methods"]["capacity-scaling splittable"]["version"] += 1

    design = archive / "designs/splittable/plain.json.gz"
    design.write_text(json.dumps(json.loads(gzip.decompress(design.read_bytes())) | {"open_arcs": []}))
    assert "is not open" in next(check_and_rebuild(ROOT, archive))


@pytest.mark.full
def test_the_demo_runs_its_scaling_and_prints_one_short_table(tmp_path):
    shutil.copytree(ROOT / "instances/demo", tmp_path / "instances/demo")
    line = [sys.executable, "-m", "netdesign.cli.pipeline", "demo", ROOT, ROOT / "config/demo.yaml", "--cores", "2"]
    done = subprocess.run(line, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert not done.stderr
    assert len(done.stdout.splitlines()) < 15
    assert "62,225 (optimal)" in done.stdout
    results = {path: read_result(path) for path in tmp_path.glob("runs/demo/results/demo/*/*.json")}
    assert len(results) == 9
    for result in results.values():
        assert result.iterations is not None and result.gap < 0.1
        if result.method != "auto" and result.status != "optimal":
            assert result.found_by != "first design"
            assert {"first LP", "scaling", "restricted branch-and-bound"} <= result.step_seconds.keys()


@pytest.mark.full
def test_a_job_keeps_to_the_threads_that_it_is_granted(tmp_path):
    snakemake(tmp_path, changed(methods=["auto"], threads=4), "runs/test/tables/one.md")
    assert read_result(tmp_path / "runs/test/results/one/auto/plain.json").threads == 1
    assert "60 s, 1 thread," in (tmp_path / "runs/test/tables/one.md").read_text()


def test_an_instance_that_is_there_already_is_checked(tmp_path):
    (tmp_path / "instances/downloads").mkdir(parents=True)
    (tmp_path / "instances/downloads/c33.dow").write_text("2 1 1\n1 2 1 1 1\n1 2 1\n")
    assert "not the published c33" in start(tmp_path, changed(instances=["c33"])).communicate()[0]


@pytest.mark.full
def test_a_shuffled_instance_keeps_its_published_value(tmp_path, mirror):
    experiment = {"instances": [{"shuffle": "r01.1", "seeds": [1, 2]}], "methods": ["auto"]}
    snakemake(tmp_path, CONFIG | {"experiments": {"one": experiment}})
    table = rows(tmp_path / "runs/test/tables/one.csv")
    assert [row["instance"] for row in table] == ["r01.1_shuffle1", "r01.1_shuffle2"]
    assert all(abs(float(row["objective"]) - float(row["best_known"])) <= 1 for row in table)


@pytest.mark.full
def test_own_methods_are_verified_and_tabulated(tmp_path):
    for folder in ("examples", "instances/demo"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "cheat.py").write_text(
        "from netdesign import Design\ndef solve(network, **rest): return Design((), ())"
    )
    config = read_config(ROOT / "config/own-method.yaml")
    config["experiments"]["mine"]["methods"] += [
        {"label": "cheat", "function": "cheat.py:solve"},
        {"label": "crash", "command": "false {output}"},
    ]
    snakemake(tmp_path, config, "runs/own-method/tables/mine.md")
    status = {row["method"]: row["status"] for row in rows(tmp_path / "runs/own-method/tables/mine.csv")}
    expected = {"shortest-paths, best of 2": "feasible", "any-program": "optimal", "cheat": "failed", "crash": "failed"}
    assert expected.items() <= status.items()
    assert "the verifier refused" in (tmp_path / "runs/own-method/tables/mine.md").read_text()


@pytest.mark.full
def test_a_killed_study_resumes(tmp_path):
    run = start(tmp_path, CONFIG)
    while run.poll() is None and not list(tmp_path.glob("runs/_logs/*/*.branching.log")):
        time.sleep(0.05)
    for process in [run, *run.children(recursive=True)]:
        process.kill()
    run.communicate()
    (scaled,) = tmp_path.glob("runs/_stages/*/*")
    written = scaled.stat().st_mtime_ns
    snakemake(tmp_path, CONFIG, "runs/test/tables/one.md")
    assert scaled.stat().st_mtime_ns == written
    assert [row["objective"] for row in rows(tmp_path / "runs/test/tables/one.csv")] == ["2458"]


@pytest.mark.full
def test_on_slurm(tmp_path):
    if not os.environ.get("NETDESIGN_TEST_SLURM"):
        pytest.skip("submits jobs: set NETDESIGN_TEST_SLURM=1 on a machine with a SLURM of its own")
    profile = ["--profile", ROOT / "workflow/profiles/slurm", "--slurm-init-seconds-before-status-checks", "2"]
    profile += ["--slurm-status-command", "squeue", "--slurm-no-account"]  # so that it needs no accounting database
    output = snakemake(tmp_path, changed(methods=["mip"]), "runs/test/tables/one.md", *profile, env=WITH_SLURM)
    assert "has been submitted with SLURM jobid" in output
    assert [row["objective"] for row in rows(tmp_path / "runs/test/tables/one.csv")] == ["2458"]
