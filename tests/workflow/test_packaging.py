"""netdesign outside its checkout."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from netdesign.solvers import SOLVERS
from tests.helpers import ROOT


def test_the_ci_workflow_matches_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    assert subprocess.run([*check, ROOT / ".github/workflows/ci.yaml"]).returncode == 0


def a_wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def a_git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git clone")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.full
@pytest.mark.parametrize("source", [a_wheel, a_git_url])
def test_it_goes_from_the_template_to_the_map_once_installed(source, tmp_path):
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*install, "--target", tmp_path / "site", source(tmp_path)], check=True)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NETDESIGN_MIRROR": str(tmp_path)}
        return subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert str(tmp_path) in run("-c", "import netdesign; print(netdesign.__file__)").stdout
    for name in ("tutorial", "history", "parcels", "backbone", "access", "growth"):
        assert run("-m", "netdesign", "init", f"{name}.xlsx", "--template", name).returncode == 0
    assert run("-m", "netdesign", "init", "plan.xlsx").returncode == 0
    assert "optimal" in run("-m", "netdesign", "solve", "plan.xlsx", "--method", "mip", "-o", "result.json").stdout
    assert run("-m", "netdesign", "report", "plan.xlsx", "result.json").returncode == 0
    assert re.search(r'id="land" d="M[^"]{5000}', (tmp_path / "report.html").read_text())
    assert "neither C/c33.dow" in run("-m", "netdesign", "fetch", "c33").stderr


@pytest.mark.full
def test_the_lowest_declared_versions_solve(tmp_path):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = [requirement.partition(",")[0].replace(">=", "==") for requirement in declared]
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    python = tmp_path / "venv/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", a_wheel(tmp_path), *lowest], check=True)
    rules, faults, limit = ROOT / "tests/cases/all-rules", ROOT / "tests/faults", ["--iterations", "30"]
    for arguments in (
        ["generate", "map", "--nodes", "20", "--output", "map.dow"],
        ["solve", "map.dow", *limit],
        ["generate", "trucks", "--nodes", "8", "--commodities", "12", "--rule", "hubs", "--output", "trucks.xlsx"],
        ["solve", "trucks.xlsx", "--survive", "links", "--variant", "balanced", *limit],
        ["solve", rules, "--output", "result.json"],
        ["report", rules, "result.json"],
        *(["solve", ROOT / "tests/cases/plain", "--method", "mip", "--solver", solver] for solver in SOLVERS),
        *(["info", path] for path in faults.glob("o*/network.*")),
        ["lanes", faults / "comma-coordinates", "--output", "lanes.csv"],
    ):
        done = subprocess.run([python, "-m", "netdesign", *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and "died" not in done.stdout, done.stdout + done.stderr
