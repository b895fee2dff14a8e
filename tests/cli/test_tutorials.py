"""Runs the tutorials' commands. Each line that they show must be printed, up to a `...`."""

import re
import shlex

import pytest

from tests.helpers import ROOT, command


def run_all(page):
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / "docs" / page).read_text().replace("\\\n", ""), re.DOTALL)
    steps = [step.partition("\n") for block in blocks for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]
    assert len(steps) >= 6
    for line, _, shown in steps:
        program, *arguments = shlex.split(line)
        done = command(*arguments)
        assert (program, done.code) == ("netdesign", 3 if "infeasible" in shown else 0), done.err
        expected = [re.split(r"\.\.\.|[\d.]+ s\)", text)[0] for text in shown.splitlines()]
        assert [text for text in expected if text not in done.out + done.err] == []


@pytest.mark.full
def test_from_a_spreadsheet_to_a_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_all("tutorial.md")


@pytest.mark.full
def test_a_telecom_network(tmp_path, monkeypatch, mirror):
    monkeypatch.setenv("NETDESIGN_MIRROR", str(mirror))
    monkeypatch.chdir(tmp_path)
    run_all("telecom.md")


@pytest.mark.full
def test_the_recipes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_all("recipes.md")
