import csv

from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.archive import write_outputs
from netdesign.study.tables.records import read_records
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
