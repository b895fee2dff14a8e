"""A rule is data: nothing runs on a feature that it does not name, and the manual's worked example works."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

import netdesign
from netdesign.core.states import States
from netdesign.core.translation import plan_of, to_design
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.kernels.tolerances import VERIFIER
from netdesign.methods import METHODS
from netdesign.methods.auto.steps import STEPS
from netdesign.network.result import TOLERANCE
from netdesign.network.verifier import purchase
from netdesign.network.verifier import verdict as verifier
from netdesign.search.state import SearchState
from netdesign.transform import preparation
from tests.helpers import ROOT, context_of, network_of, read_case, solve_here, solved_case


@dataclass(frozen=True, eq=False)
class WithBudget(netdesign.Network):
    budget: tuple = ()

    @property
    def rules(self):
        return ("budget",)


def with_budget(network, budget):
    return WithBudget(**{name: getattr(network, name) for name in network.__dataclass_fields__}, budget=(budget,))


@pytest.mark.parametrize("case", ["plain", "trucks", "all-rules", "survive"])
def test_no_step_runs_on_a_made_up_feature(case):
    find_first_design(context := context_of(read_case(case)))
    assert any(step.factor(SearchState(context)) for step in STEPS)
    problem = replace(context.problem, features=context.problem.features | {"made up"})
    assert [step.name for step in STEPS if step.factor(SearchState(replace(context, problem=problem)))] == []


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_rule_without_a_transformation_is_a_feature_that_every_method_refuses(method):
    network = with_budget(read_case("plain"), 1)
    assert context_of(network).problem.features == {"budget"}
    with pytest.raises(netdesign.InputError, match=f"{method.name} cannot honour budget$"):
        netdesign.solve(network, method.variants[0], method.name)


@pytest.fixture
def _budget_of_the_manual(monkeypatch):
    example = (ROOT / "docs/development.md").read_text().partition("## Adding a rule")[2]
    _, transformation, check = re.findall(r"```python\n(.*?)```", example, re.DOTALL)
    monkeypatch.setattr(preparation, "TRANSFORMATIONS", list(preparation.TRANSFORMATIONS))
    exec(transformation, dict(vars(preparation)))
    exec(check, names := vars(purchase) | {})
    others = verifier.purchase_violations
    monkeypatch.setattr(
        verifier, "purchase_violations", lambda *given: (*others(*given), *names["over_budget"](*given[::2]))
    )


@pytest.mark.usefixtures("_budget_of_the_manual")
@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("two_way", [0, 1])
def test_the_worked_example_gives_the_optimum_within_the_budget(method, two_way):
    """Each of 12 demands may take a lane of its own or a dear free one, which is a knapsack problem."""
    rng = np.random.default_rng(1)
    fixed, detour = rng.integers(20, 60, 12), rng.integers(60, 120, 12)
    arcs = [(0, k + 1, *terms, 1) for k in range(12) for terms in ((fixed[k], 0), (0, detour[k]))]
    network = network_of(arcs, [(0, k + 1, 1) for k in range(12)], two_way=np.full(24, two_way))
    choices = np.array(list(itertools.product([0, 1], repeat=12)))
    optimum = (choices @ fixed + (1 - choices) @ detour)[choices @ fixed <= 150].min()
    result = solve_here(with_budget(network, 150), method=method)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert not verifier.verify_design(with_budget(network, 100), result.variant, result.design).ok


@pytest.mark.parametrize("case", ["plain", "two-way", "link-sizes", "hubs", "all-rules", "scenarios", "survive"])
def test_a_design_goes_through_all_transformations_and_back(case):
    network, result = solved_case(case)
    problem = context_of(network).problem
    plan = plan_of(problem, result.design)
    assert plan.cost * problem.cost_unit == pytest.approx(result.objective)
    verdict = verifier.verify_design(network, result.variant, to_design(problem, plan))
    assert verdict.ok and verdict.objective == pytest.approx(result.objective)


def test_a_failure_may_take_down_several_links():
    states = States(("",), ("duct", "mast"), np.array([0, 0, 1]), np.array([2, 5, 5]))
    assert states.is_down(np.array([0, 0, 1, -1]), np.array([2, 3, 2, 2])).tolist() == [True, False, False, False]
    assert states.failures_of(np.array([1, 2])).tolist() == [0]
    assert list(zip(*states.cuts(np.array([5, 7, 2])), strict=True)) == [(0, 0), (0, 1), (2, 0)]


def test_the_solvers_tolerances_follow_from_the_verifier_s():
    assert VERIFIER == TOLERANCE
