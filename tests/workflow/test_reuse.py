"""Which committed records a study takes instead of solving."""

import shutil

from netdesign.study.planning.plan import Study
from netdesign.study.tables.records import reusable_records, write_records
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
