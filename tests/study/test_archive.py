import csv
import math
import os

import pytest

from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.archive import write_outputs
from netdesign.study.tables.records import migrated, read_records
from tests.helpers import ROOT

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
