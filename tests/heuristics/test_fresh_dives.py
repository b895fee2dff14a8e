from itertools import islice

import pytest

from netdesign.bounds.lagrangian.step import lagrangian_bound
from netdesign.heuristics import dives
from netdesign.heuristics.start.first_design import find_first_design
from netdesign.search.state import SearchState
from tests.helpers import context_of, read_case


def at_root(variant="balanced"):
    find_first_design(context := context_of(read_case("sparse-map"), variant))
    state = SearchState(context)
    list(lagrangian_bound(state))
    return state


def test_a_fresh_chain_improves_the_first_design():
    state = at_root()
    first = state.best.cost
    list(islice(dives._fresh_chain(state, state.root, 1.0), 15))
    assert state.best.cost < 0.95 * first


def test_a_fresh_chain_does_not_follow_the_best_design_and_ends_when_it_stalls(monkeypatch):
    state, seen = at_root(), set()
    monkeypatch.setattr(dives._DiveChain, "dive_from_root", lambda chain, root: chain.current._replace(cost=9e9))
    monkeypatch.setattr(dives._DiveChain, "advance", lambda chain, root: seen.add(chain.current.cost))
    assert len(list(islice(dives._fresh_chain(state, state.root, 1.0), 1000))) < 1000
    assert seen == {9e9}


@pytest.mark.parametrize(
    ("variant", "gap", "is_fresh"), [("balanced", 0.07, True), ("balanced", 0.9, False), ("splittable", 0.07, False)]
)
def test_only_a_wide_balanced_gap_gets_fresh_chains_and_those_that_fail_get_less_time(
    variant, gap, is_fresh, monkeypatch
):
    monkeypatch.setattr(dives, "TIGHT_GAP", gap)
    monkeypatch.setattr(dives, "by_tightness", lambda cost, bound: None)
    for method in ("dive_from_root", "advance"):
        monkeypatch.setattr(dives._DiveChain, method, lambda chain, root: None)
    hastes = [turn.factor for turn in islice(dives.dives(at_root(variant)), 12) if turn is not None]
    assert (len(hastes) > 1) == is_fresh
    assert hastes == sorted(set(hastes), reverse=True)
