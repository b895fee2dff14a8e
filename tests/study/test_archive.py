import csv
import math
import os
import shutil
import subprocess
import sys

import pytest

import netdesign
from netdesign.formats.results.result_json import from_json, to_json
from netdesign.study.instances.generator import Recipe, generate
from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.archive import design_only, write_outputs
from netdesign.study.tables.doc_tables import stale_pages
from netdesign.study.tables.records import migrated, read_archived, read_records, write_records
from tests.helpers import ROOT, solve_here

SAMPLE = ROOT / "tests/samples/archive-v1"


def test_stored_records_give_their_tables_with_or_without_step_savings(tmp_path):
    study = Study(read_config(SAMPLE / "config.yaml"), ROOT)
    write_outputs(study, read_records(SAMPLE / "records.jsonl"), tmp_path)
    for name, objective, has_steps in [("c37-cbc", "424385", False), ("unsplittable-r", "201572", True)]:
        (row,) = csv.DictReader((tmp_path / f"tables/{name}.csv").read_text().splitlines())
        assert (row["objective"], row["found_by"]) == (objective, "restricted branch-and-bound")
        assert ("## Steps" in (tmp_path / f"tables/{name}.md").read_text()) == has_steps
        assert objective in (tmp_path / "report.html").read_text()


def test_stored_records_get_the_key_of_their_settings():
    study = Study(read_config(SAMPLE / "config.yaml"), ROOT)
    records = migrated([{"settings": "75f61d6dc041"}, {"settings": "of another run"}, {}], study)
    key = study.runs["c37-cbc/capacity-scaling/c33"].settings_key
    assert records == [{"settings": key}, {"settings": "of another run"}, {}]


@pytest.mark.parametrize(
    "folder", sorted(path.parent for path in ROOT.glob("results/*/config.yaml")), ids=os.path.basename
)
def test_no_committed_record_contradicts_a_published_value(folder, monkeypatch):
    monkeypatch.chdir(ROOT)
    study = Study(read_config(folder / "config.yaml"), ROOT)
    for name, record in read_records(folder / "records.jsonl").items():
        run = study.runs[name]
        if bounds := study.published.bounds.get((run.series.variant, run.instance.published_as)):
            # The papers round their values, and stop at a gap of 1e-4.
            assert (record.get("lower_bound") or 0) <= bounds.best_known * (1 + 2e-4), name
            assert (record.get("objective") or math.inf) >= (bounds.lower_bound or 0) * (1 - 2e-4), name


def test_the_tables_of_the_docs_are_those_of_the_records(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert list(stale_pages(ROOT, ROOT / "results")) == [], "run `make results`"


def test_a_table_of_the_docs_follows_its_records_and_is_marked_once_they_are_outdated(tmp_path):
    shutil.copytree(ROOT / "results/shapes", tmp_path / "results/shapes")
    page, path = tmp_path / "README.md", tmp_path / "results/shapes/records.jsonl"
    wanted = 'columns: ["worst run, %", matched]\nrows: [{name: hubs, table: shapes/hubs}]'
    page.write_text(f"<!-- figures\n{wanted}\n-->\n\n| an old | table |\n\nThe text goes on.\n")
    records, name = read_records(path), "[hubs](results/shapes/tables/hubs.md)"
    study = read_archived(path.parent, ROOT)[0]
    for run in study.experiments["hubs"].runs:
        best = study.published.bounds["splittable", run.instance.published_as].best_known
        records[run.name] |= {"objective": best, "behaviour": study.behaviour(run)}
    write_records(records, path)
    page.write_text(text := stale_pages(ROOT, tmp_path / "results")[page])
    assert text.endswith(f"| {name} | 0 | 7 of 7 |\n\nThe text goes on.\n")
    assert "an old" not in text
    assert stale_pages(ROOT, tmp_path / "results") == {}
    records[run.name] |= {"objective": 1.25 * best, "behaviour": 0}
    write_records(records, path)
    assert f"| {name} † | 25.0 | 6 of 7 |\n\n† Outdated" in stale_pages(ROOT, tmp_path / "results")[page]


def test_the_same_records_give_the_same_bytes_in_any_process(tmp_path):
    script = (
        "import sys; from pathlib import Path; from netdesign.study.tables import archive, records;"
        "archive.write_outputs(*records.read_archived(*map(Path, sys.argv[1:3])), Path(sys.argv[3]))"
    )
    for seed in "12":
        line = [sys.executable, "-c", script, SAMPLE, ROOT, tmp_path / seed]
        subprocess.run(line, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / own).rglob("*.*")} for own in "12")
    assert "unsplittable-r.svg" in first
    assert first == second


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe("supply-chain", plants=2, warehouses=3, customers=6, products=2, periods=3, rule="stock"),
        Recipe("trucks", 5, 8, 6, rule="overnight"),
    ],
    ids=["a plan", "a timetable"],
)
def test_an_archived_design_still_verifies(recipe):
    network = generate(recipe)
    result = solve_here(network, iterations=1)
    verdict = netdesign.verify(network, from_json(design_only(to_json(result)), "the archive"))
    assert not verdict.violations
    assert verdict.objective == pytest.approx(result.objective)
