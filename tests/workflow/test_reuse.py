"""Which committed records a study takes instead of solving."""

import json
import shutil
from dataclasses import replace

import pytest

from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.records import read_records, reusable_records, write_records
from tests import regression
from tests.helpers import CASES, ROOT


def test_a_sweep_takes_the_record_of_the_run_whose_default_it_spells_out(tmp_path):
    for folder in ("workflow/schemas", "instances/published"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "results/test").mkdir(parents=True)
    shutil.copy(ROOT / "results/behaviour.json", tmp_path / "results")
    methods = ["capacity-scaling", {"method": "capacity-scaling", "sweep": {"lambda": [0.1, 0.2]}}]
    experiments = {"one": {"instances": [str(CASES / "plain")], "methods": methods}}
    study = Study({"name": "test", "reuse": True, "experiments": experiments}, tmp_path)
    implied, spelled_out, _ = study.runs.values()
    record = {"run": implied.name, "key": "of earlier code", "settings": implied.settings_key}
    write_records(
        {implied.name: record | {"behaviour": study.behaviour(implied)}}, tmp_path / "results/test/records.jsonl"
    )
    assert list(reusable_records(study)) == [implied.name, spelled_out.name]


def test_a_change_to_the_libraries_runs_leaves_those_of_native_present(tmp_path):
    for folder in ("workflow/schemas", "instances/published"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "results").mkdir()
    experiments = {"one": {"instances": [str(CASES / "plain")], "methods": ["capacity-scaling"]}}
    known, runs = {"version": 2}, ["a cbc", "b native"]

    def versions_after(changed):
        regression.raise_version(known, runs, changed)
        record = {"methods": {"capacity-scaling splittable": known}}
        (tmp_path / "results/behaviour.json").write_text(json.dumps(record))
        study = Study({"name": "test", "solver": ["cbc", "native"], "experiments": experiments}, tmp_path)
        return {run.series.solver: study.behaviour(run) for run in study.runs.values()}

    assert versions_after(["a cbc"]) == {"cbc": 3, "native": 2}
    assert versions_after(["a cbc"]) == {"cbc": 4, "native": 2}
    assert versions_after(["b native"]) == {"cbc": 5, "native": 5}


def test_make_paper_takes_every_run_from_the_records_whatever_the_source_is():
    study = Study(read_config(ROOT / "config/paper.yaml"), ROOT)
    assert reusable_records(study).keys() == study.runs.keys()
    run = next(iter(study.runs.values()))
    assert replace(run, series=replace(run.series, code="edited")).settings_key == run.settings_key


@pytest.mark.parametrize("path", sorted(ROOT.glob("results/*/config.yaml")), ids=lambda path: path.parent.name)
def test_the_committed_records_have_the_settings_of_their_config(path):
    runs, records = Study(read_config(path), ROOT).runs, read_records(path.with_name("records.jsonl"))
    assert [name for name, own in records.items() if own["settings"] != runs[name].settings_key] == []
