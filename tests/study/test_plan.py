import copy
import json

import pytest

from netdesign import InputError
from netdesign.study.planning import fingerprint
from netdesign.study.planning.config import read_config
from netdesign.study.planning.plan import Study
from netdesign.study.tables.files import sections
from netdesign.study.tables.gaps import mean_table, run_table
from netdesign.study.tables.records import record_of
from netdesign.study.tables.steps import step_table
from tests.helpers import ROOT

CONFIG = {"name": "test", "experiments": {"one": {"instances": ["c33", "c35"], "methods": ["capacity-scaling"]}}}


def study_with(**changes):
    config = copy.deepcopy(CONFIG)
    config["experiments"]["one"] |= changes
    return Study(config, ROOT)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_the_committed_configs_are_valid(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    for budget in ("default", "paper"):
        assert Study(read_config(path) | {"budget": budget}, ROOT).jobs


TOWNS = {"generate": {"family": "trucks"}}


@pytest.mark.parametrize(("one", "other"), [("capa_8000", "capa_10000"), (TOWNS, TOWNS | {"survive": "hubs"})])
def test_two_problems_from_one_file_do_not_share_their_records(one, other):
    (first,), (second,) = (study_with(instances=[entry], methods=["auto"]).runs.values() for entry in (one, other))
    assert first.settings_key != second.settings_key
    assert first.jobs[-1].key != second.jobs[-1].key


def test_the_paper_has_its_sets_and_takes_about_nine_hours():
    study = Study(read_config(ROOT / "config/paper.yaml"), ROOT)
    assert [len(experiment.instances) for experiment in study.experiments.values()][:6] == [37, 2, 24, 54, 31, 81]
    distinct = {run.jobs[-1].key: run.series for run in study.runs.values()}
    assert 8 < sum(series.time_limit * series.threads for series in distinct.values()) / 2 / 3600 < 10
    full = Study(read_config(ROOT / "config/paper.yaml") | {"budget": "paper"}, ROOT)
    assert ["mip" in {item.method for item in each.experiments["balanced-c"].series} for each in (study, full)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time_limt": 5}, r"config.experiments.one: unknown key 'time_limt'. Did you mean 'time_limit'"),
        ({"solver": "gurobi"}, "one.solver: 'gurobi' is not one of"),
        ({"methods": [{"method": "auto", "set": {"dive": 0}}]}, "methods.0: auto has no parameter 'dive'"),
        ({"methods": ["greedy-mip"]}, "does not solve the splittable"),
        ({"methods": ["mip", "mip"]}, "used twice"),
        ({"instances": ["c34"]}, "instances: no benchmark instance is called 'c34'"),
        ({"published": ["FSM1"]}, "published: no splittable method"),
    ],
)
def test_a_typo_names_its_key(changes, words):
    with pytest.raises(InputError, match=words):
        study_with(**changes)


def test_changed_solver_code_changes_the_runs_that_use_it(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "_PACKAGE", tmp_path)

    def codes_after_writing(path):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(path)
        return [fingerprint.solver_code.__wrapped__(method) for method in ("auto", "mip")]

    first, second, third, fourth = map(
        codes_after_writing, ["run/a.py", "report/a.py", "methods/auto/a.py", "core/a.py"]
    )
    assert first == second
    assert (third[0] != second[0], third[1] != second[1], fourth[1] != third[1]) == (True, False, True)
    readers = ["formats/sndlib/native.py", "formats/tables/link_terms.py", "formats/tables/rule_terms.py"]
    assert len({codes_after_writing(path)[1] for path in readers} | {fourth[1]}) == 4


def test_only_a_user_s_gt_file_gets_the_published_values(tmp_path):
    (tmp_path / "mine.dow").write_text("")
    instances = [
        {"path": str(tmp_path / "mine.dow"), "published_as": "gt_500_2000_050_F_L"},
        {"generate": {"family": "large"}},
    ]
    study = study_with(instances=instances, published=["MIPC"])
    table = run_table(study.experiments["one"], {}, study.published)
    assert table["best_known"].fillna(0).tolist() == [3684997, 0] * 2
    assert table["status"].tolist() == ["missing", "missing", "printed", "not printed"]


def test_gaps_sweeps_and_absent_runs():
    study = study_with(methods=[{"method": "capacity-scaling", "sweep": {"rate": [0.1, 0.2]}}])
    objectives = {"0.1/c33": 423848 * 1.02, "0.2/c33": 423848 * 1.01, "0.1/c35": 371475}
    records = {
        f"one/capacity-scaling_rate{name}": {
            "status": "feasible",
            "objective": value,
            "lower_bound": value / 1.25,
            "seconds": 2,
        }
        for name, value in objectives.items()
    } | {"one/capacity-scaling_rate0.2/c35": {"status": "failed"}}
    table = run_table(study.experiments["one"], records, study.published)
    means = mean_table(table)
    assert means["kind"].tolist() == ["single run", "single run", "best of a sweep"]
    assert means["gap_to_best_known"].tolist() == pytest.approx([1, 1, 1])
    assert means["gap_to_own_bound"].tolist() == pytest.approx([25] * 3)
    assert (means["seconds"].tolist(), means["matched"].tolist()) == ([2, 2, 4], [1, 0, 0])
    shown = sections(table, step_table(study.experiments["one"], records, study.published))[0].cells
    assert shown["designs"].tolist() == ["2 of 2", "only 1 of 2", "only 1 of 2"]
    assert shown["without design"].tolist() == ["", "1 failed", "1 failed"]


def test_each_step_is_credited_with_what_it_saves():
    experiment = study_with().experiments["one"]
    sample = json.loads((ROOT / "tests/samples/result-v1.json").read_text()) | {"run_key": "key"}
    final = sample["objective"]
    histories = [("first", 2.0), ("branch", 1.5), ("bound", 1.5), ("search", 1.1), ("search", 1)], [("first", 1)]
    records = {}
    for run, history in zip(experiment.runs, histories, strict=True):
        entries = [
            {"seconds": 1, "objective": final * cost, "lower_bound": None, "step": step} for step, cost in history
        ]
        seconds = {"first": 0.01, "branch": 2, "bound": 1, "search": 4}
        records[run.name] = record_of(run, sample | {"history": entries, "step_seconds": seconds}, ())
    assert step_table(experiment, records, study_with().published).iloc[:, 1:5].to_numpy().tolist() == [
        ["branch", 2, "1 of 2", pytest.approx(12.5)],
        ["bound", 1, "0 of 2", 0],
        ["search", 4, "1 of 2", pytest.approx(12.5)],
    ]


def test_the_tables_count_the_safety_net_s_runs_and_show_each_step_s_own_gap():
    study = study_with()
    experiment, records = study.experiments["one"], {}
    sample = json.loads((ROOT / "tests/samples/result-v1.json").read_text()) | {"run_key": "key"}
    for run, supplied, factor in zip(experiment.runs, ("design", None), (1.1, 1.3), strict=True):
        best = study.published.bounds["splittable", run.instance.published_as].best_known
        marks = {"safety_net": supplied, "step_objectives": {"branch": factor * best}, "step_seconds": {"branch": 0}}
        records[run.name] = record_of(run, sample | marks, ())
    table = run_table(experiment, records, study.published)
    assert table["safety_net"].tolist()[:2] == ["design", "unused"]
    assert mean_table(table).iloc[0][["design_by_safety_net", "start_by_safety_net"]].tolist() == [1, 0]
    steps = step_table(experiment, records, study.published)
    assert steps[["own_designs", "gap_of_step"]].to_numpy().tolist() == [["2 of 2", pytest.approx(20)]]
