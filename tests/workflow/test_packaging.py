"""netdesign outside its checkout."""

import os
import re
import subprocess
import sys

import pytest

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
    assert run("-m", "netdesign", "init", "plan.xlsx").returncode == 0
    assert "optimal" in run("-m", "netdesign", "solve", "plan.xlsx", "--method", "mip", "-o", "result.json").stdout
    assert run("-m", "netdesign", "report", "plan.xlsx", "result.json").returncode == 0
    assert re.search(r'id="land" d="M[^"]{5000}', (tmp_path / "report.html").read_text())
    assert "neither C/c33.dow" in run("-m", "netdesign", "fetch", "c33").stderr
