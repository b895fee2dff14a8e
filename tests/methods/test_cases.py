"""Awkward networks as users bring them. The optima come from a direct MIP."""

import re
from dataclasses import replace

import numpy as np
import pytest

from netdesign.methods import METHODS
from netdesign.solvers import SOLVERS
from tests.helpers import CASES, ROOT, VARIANTS, command, network_of, read_case, solve_here

PLAIN = (2458, 2645, 3250)
ANSWERS = {
    "plain": PLAIN,
    "parallel-arcs": (1833, 1883, 2283),
    "self-loop": PLAIN,
    "zero-capacity": PLAIN,
    "unlimited-capacity": (1753, 1753, 1753),
    "thirds": (22, 22, "node C cannot be balanced"),
    "free-arcs": (1100, 1450, 1450),
    "huge-capacity": (1300000.006, 1300000.006, 1650000.006),
    "similar-names": (75, 75, 85),
    "cut-too-small": ("Lyon must receive 55, but its incoming arcs hold 50: 5 is missing",) * 3,
    "one-way": ("no path from Lyon to Lille. Arcs are directed",) * 3,
    "too-big-for-one-path": (1780, "is 35 and must take one path, but the widest holds 30", 3230),
    "spreadsheet-export": PLAIN,
}
REAL_LINKS = {"two-way": (3087, 3245), "trucks": (4332, 4332), "link-sizes": (3274, 3542)}
RULES = {"hubs": (4069, 4111), "deadlines": (3314, 3334), "optional-demand": (2307, 2307), "protected": (2793, 2793)}
RULES |= {"survive": (3773,), "scenarios": (2379.5, 2379.5), "all-rules": (4750, 4752.25)}
RULES |= {"supply": (2630, 2630), "hub-sizes": (2800, 2800), "single-source": (3029, 3059), "load-plan": (2676, 2676)}
RULES |= {"limits": (3061.45, 3069.45), "supply-chain": (3326.05, 3390.55), "fleets": (None, None, 3802)}
RULES |= {
    "survive-hubs": (2637,),
    "survive-risks": (2616,),
    "disjoint-nodes": (142, 142),
    "disjoint-risks": (2771, 2771),
}
RULES |= {"five-years": (8197.56,), "seasonal-stock": (5468,), "lot-sizes": (5192,), "phased-backbone": (3932,)}
RULES |= {"minimums": (1012,), "rate-breaks": (1328,)}
RULES |= {"overnight": (None, 3750), "overnight-hubs": (4637,), "fixed-departures": (None, 4319)}
RULES |= {"round-trips": (None, 2175), "empty-runs": (None, None, 4427)}
SLOW_PROOFS = ("phased-backbone", "empty-runs")
REFUSALS = {
    "negative-cost": "arcs.csv, line 2, unit_cost",
    "misspelt-node": "no arc touches 'Lyom'. Did you mean 'Lyon'?",
}
BEST_KNOWN = {"sparse-map": (140_796, 141_115, 145_482)}
"""No optimum of these is proved."""


def test_every_case_has_an_answer():
    answered = {*ANSWERS, *REAL_LINKS, *RULES, *REFUSALS, *BEST_KNOWN}
    assert {path.name for path in CASES.iterdir() if path.is_dir()} == answered


@pytest.mark.full
@pytest.mark.parametrize("name", BEST_KNOWN)
def test_no_bound_passes_a_known_design(name):
    for variant, cost in zip(VARIANTS, BEST_KNOWN[name], strict=True):
        assert 0 < solve_here(read_case(name), variant, seconds=3).lower_bound <= cost


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ANSWERS)
def test_case(name, solver):
    for variant, answer in zip(VARIANTS, ANSWERS[name], strict=True):
        result = solve_here(read_case(name), variant, solver=solver)
        if isinstance(answer, str):
            assert answer in result.reason
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(answer, abs=1e-4))


@pytest.mark.parametrize("method", ["auto", pytest.param("mip", marks=pytest.mark.full)])
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.full] * (name in SLOW_PROOFS)) for name in REAL_LINKS | RULES]
)
def test_case_with_real_links_or_rules(name, method):
    for variant, answer in zip(VARIANTS, (REAL_LINKS | RULES)[name], strict=False):
        if answer is None:
            continue
        result = solve_here(read_case(name), variant, method, seconds=180)
        assert (result.status, result.objective) == ("optimal", pytest.approx(answer))


@pytest.mark.full
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto"}))
def test_cases_with_every_method(method, solver):
    for name, answers in ANSWERS.items():
        for variant in METHODS[method].variants:
            answer = answers[VARIANTS.index(variant)]
            result = solve_here(read_case(name), variant, method, solver, iterations=3)
            if isinstance(answer, str):
                assert answer in result.reason
            else:
                assert (result.lower_bound or 0) <= answer * (1 + 1e-6)
                assert result.objective >= answer * (1 - 1e-9)


@pytest.mark.parametrize(("name", "words"), REFUSALS.items())
def test_refused_case(name, words):
    done = command("solve", CASES / name)
    assert done.code == 2
    assert words in done.err


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("scale", [1e-6, 3e-3, 1e6])
def test_the_units_do_not_matter(scale, solver):
    plain = read_case("plain")
    money = replace(plain, fixed_cost=plain.fixed_cost * scale, unit_cost=plain.unit_cost * scale)
    goods = replace(
        plain, demand=plain.demand * scale, capacity=plain.capacity * scale, unit_cost=plain.unit_cost / scale
    )
    for variant, answer in zip(VARIANTS, PLAIN, strict=True):
        assert solve_here(money, variant, solver=solver).objective == pytest.approx(answer * scale, rel=1e-7, abs=0)
        assert solve_here(goods, variant, solver=solver).objective == pytest.approx(answer, rel=1e-7)


RING = [(0, 1, 10, 1, 9), (1, 2, 10, 1, 9), (2, 0, 10, 1, 9)]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("network", "answers"),
    [
        pytest.param(network_of(RING, []), (0, 0, 0), id="no demand"),
        pytest.param(network_of(RING, [], status=[1, 0, 0]), (10, 10, 30), id="only a kept arc"),
        pytest.param(
            network_of([*RING, (1, 1, 7, 0, 1)], [(0, 1, 1)], status=[0, 0, 0, 1]), (18, 18, 38), id="kept loop"
        ),
        pytest.param(network_of([*RING, (1, 0, 3, 0, 0)], [(0, 1, 1)]), (11, 11, 14), id="return without capacity"),
        pytest.param(network_of([(0, 1, 0, 0, 5), (1, 0, 0, 0, 5)], [(0, 1, 5)]), (0, 0, 0), id="all free"),
        pytest.param(network_of([*RING, (0, 2, 1e25, 1e20, 9)], [(0, 2, 2)]), (24, 24, 34), id="priced out"),
        pytest.param(network_of([*RING[:2], (2, 0, 1e9, 1, 9)], [(0, 2, 2)]), (24, 24, 1e9 + 24), id="dear but needed"),
        pytest.param(
            network_of([(*arc[:4], np.inf) for arc in RING], [(0, 1, 1e-7), (1, 2, 1e5)]),
            (100020, 100020, 100030),
            id="tiny",
        ),
    ],
)
def test_edge_cases(network, answers, solver):
    for variant, answer in zip(VARIANTS, answers, strict=True):
        result = solve_here(network, variant, solver=solver)
        assert (result.status, result.objective) == ("optimal", pytest.approx(answer))


@pytest.mark.parametrize(("method", "solver"), [("auto", "highs"), ("auto", "cbc"), ("mip", "highs"), ("mip", "scip")])
@pytest.mark.parametrize("others", [[], [(0, 1, 1000, 1, 5)], [(0, 2, 500, 1, 5), (2, 1, 500, 1, 5)]])
@pytest.mark.parametrize("excess", [1e-8, 3e-7, 9e-7, 1e-5])
def test_the_search_the_proof_and_the_verifier_agree_on_what_fits(excess, others, method, solver):
    network = network_of([(0, 1, 10, 1, 0.7), *others], [(0, 1, part * (1 + excess)) for part in (0.1, 0.2, 0.4)])
    for variant in VARIANTS[:2]:
        result = solve_here(network, variant, method, solver)
        if excess < 1e-6:
            assert (result.status, result.open_arcs) == ("optimal", [0])
        else:
            assert result.objective > 1000 if others else result.status == "infeasible"


def test_the_example_in_the_docs():
    arcs = [(0, 1, 10, 1, 9), (1, 2, 10, 1, 9), (0, 2, 60, 1, 12), (0, 2, 15, 1, 5), (2, 0, 8, 1, 20)]
    costs = [f"= {solve_here(network_of(arcs, [(0, 2, 12)]), variant).objective:g} |" for variant in VARIANTS]
    assert re.findall(r"= \d+ \|", (ROOT / "docs/problem.md").read_text()) == costs
