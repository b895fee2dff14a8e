"""Which committed records a study takes instead of solving."""

import json
import shutil

from netdesign.study.planning.plan import Study
from netdesign.study.tables.records import reusable_records, write_records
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
