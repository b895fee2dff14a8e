"""The container and the conda environments. The slow tests build them, and skip only where a tool is missing."""

import os
import shutil
import ssl
import subprocess
import sys

import pytest
import yaml

from netdesign.study.planning.config import read_config
from netdesign.study.planning.environment import stamped_environment
from tests.helpers import CASES, ROOT

STUDY = {"name": "test", "solver": "highs", "experiments": {"one": {"instances": ["./plain"], "methods": ["mip"]}}}


def needs(*tools):
    if missing := [tool for tool in tools if shutil.which(tool) is None]:
        pytest.skip(f"needs {' and '.join(missing)}")


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def run_study(folder, *arguments, **variables):
    shutil.copytree(CASES / "plain", folder / "plain")
    (folder / "config.yaml").write_text(yaml.safe_dump(STUDY))
    line = [sys.executable, "-m", "snakemake", *arguments, "-s", ROOT / "Snakefile", "--cores", "1"]
    return run(
        *line, "--configfile", "config.yaml", cwd=folder, env=os.environ | {"SLURM_CONF": os.devnull} | variables
    )


def test_a_change_of_the_pins_changes_the_files_that_snakemake_hashes(tmp_path):
    for folder in ("envs", "workflow/envs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = stamped_environment(tmp_path, tmp_path / "runs")
    before = path.read_text()
    assert stamped_environment(tmp_path, tmp_path / "runs").read_text() == before
    with (tmp_path / "envs/requirements.txt").open("a") as pins:
        pins.write("six==1.17.0\n")
    assert stamped_environment(tmp_path, tmp_path / "runs").read_text() != before
    # Snakemake copies the file to another folder before conda reads it, so it can name no other.
    assert all(isinstance(package, str) for package in read_config(path)["dependencies"])
    assert "$NETDESIGN_ROOT/envs/requirements.txt" in path.with_suffix(".post-deploy.sh").read_text()


@pytest.mark.full
def test_the_environment_for_users_builds_and_solves(tmp_path):
    needs("micromamba")
    run("micromamba", "create", "--yes", "--prefix", tmp_path / "env", "--file", ROOT / "envs/environment.yaml")
    assert "optimal" in run(tmp_path / "env/bin/netdesign", "solve", CASES / "plain", "--method", "mip", cwd=tmp_path)


@pytest.mark.full
def test_a_study_runs_in_the_jobs_conda_environment(tmp_path):
    needs("micromamba")
    run("micromamba", "create", "--yes", "--prefix", tmp_path / "base", "--channel", "conda-forge", "conda")
    path = f"{tmp_path / 'base/bin'}{os.pathsep}{os.environ['PATH']}"
    log = run_study(tmp_path, "--sdm", "conda", PATH=path, CONDA_CHANNELS="conda-forge")
    assert "Activating conda environment" in log
    assert "optimal" in (tmp_path / "runs/test/tables/one.csv").read_text()


def _stand_in_for(base, buildah, folder):
    """Where no registry can be reached, Debian's own Python and tools get the name of the base image."""
    needs("debootstrap")
    release, packages = base.rpartition("-")[2], "python3-venv,python-is-python3,make,git,ca-certificates"
    run("debootstrap", "--variant=minbase", f"--include={packages}", release, folder)
    empty = run(*buildah, "from", "scratch").split()[0]
    run(*buildah, "add", empty, folder, "/")
    run(*buildah, "config", "--env", "PATH=/usr/local/bin:/usr/bin:/bin", empty)
    run(*buildah, "commit", "--rm", empty, base)


@pytest.mark.full
def test_the_image_builds_and_runs_the_demo(tmp_path):
    needs("buildah")
    buildah = ["buildah", "--root", tmp_path / "images", "--runroot", tmp_path / "state", "--storage-driver", "vfs"]
    dockerfile = ROOT / "envs/Dockerfile"
    (base,) = [line.split()[1] for line in dockerfile.read_text().splitlines() if line.startswith("FROM ")]
    if subprocess.run([*buildah, "pull", "--retry", "0", base], capture_output=True).returncode:
        _stand_in_for(base, buildah, tmp_path / "root")
    # pip in the image trusts what this machine trusts, so that it also works behind a proxy.
    (tmp_path / "pip.conf").write_text("[global]\ncert = /trusted.pem\n")
    trusted = [f"--volume={ssl.get_default_verify_paths().cafile}:/trusted.pem:ro"]
    trusted.append(f"--volume={tmp_path / 'pip.conf'}:/etc/pip.conf:ro")
    isolation = ["--isolation", "chroot"]
    try:
        run(*buildah, "bud", "--pull-never", *isolation, *trusted, "--file", dockerfile, "--tag", "netdesign", ROOT)
        container = run(*buildah, "from", "--pull-never", "netdesign").split()[0]
        (runs := tmp_path / "runs").mkdir()
        run(*buildah, "run", *isolation, "--volume", f"{runs}:/netdesign/runs", container, "make")
        assert "Every design of ours passed the verifier" in (runs / "demo/report.html").read_text()
    finally:
        subprocess.run([*buildah, "rm", "--all"], capture_output=True)
        subprocess.run([*buildah, "rmi", "--all"], capture_output=True)
