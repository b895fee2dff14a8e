"""No bound may pass a published optimum or best known value. Those are rounded to whole numbers."""

import json

import pytest

import netdesign
from netdesign.bounds.tree.restricted import solve_by_tree
from netdesign.core.scope import Scope
from netdesign.study.instances.published import Published
from netdesign.study.planning.config import read_config
from tests.helpers import ROOT, context_of

BOUNDS = Published(ROOT / "instances/published").bounds
CANAD = [(variant, name) for (variant, name), bounds in BOUNDS.items() if bounds.group in ("C", "CPlus", "R")]
SPLITTABLE = [case for case in CANAD if case[0] == "splittable"]
CASES = [*SPLITTABLE, *[case for case in CANAD if case[0] == "balanced"][::3]]


@pytest.mark.parametrize(
    ("variant", "name"),
    [case if place % 25 == 0 else pytest.param(*case, marks=pytest.mark.full) for place, case in enumerate(CASES)],
)
def test_the_tree_keeps_the_best_known_design(canad, variant, name):
    """The cutoff is just above it, so that as much as possible is fixed and pruned."""
    context, best = context_of(netdesign.read(canad(name)), variant), BOUNDS[variant, name].best_known
    problem = context.problem
    cutoff = (1.0001 * best + 1) / problem.cost_unit
    outcome = solve_by_tree(context, Scope(problem.may_open, problem.must_open), cutoff=cutoff, node_limit=20)
    assert 0.7 * best < outcome.bound * problem.cost_unit <= best + 1


def test_no_committed_run_has_a_bound_above_the_best_known_value():
    study = ROOT / "results/auto"
    experiments = read_config(study / "config.yaml")["experiments"]
    checked = 0
    for record in map(json.loads, (study / "records.jsonl").read_text().splitlines()):
        experiment, _, name = record["run"].split("/")
        key = experiments[experiment].get("variant", "splittable"), name.partition("_shuffle")[0]
        assert not any("in doubt" in note for note in record["notes"]), record["run"]
        if key in BOUNDS and record.get("lower_bound"):
            assert record["lower_bound"] <= BOUNDS[key].best_known + 1, record["run"]
            checked += 1
    assert checked > len(SPLITTABLE)
