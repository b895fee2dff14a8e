import pytest

import netdesign
from netdesign.bounds.cut_sets.parameters import NeighbourhoodOptions
from netdesign.heuristics.sizing.step import SizingOptions
from tests import regression
from tests.helpers import solve_here

QUICK = [
    ("auto", "splittable"),
    ("auto", "unsplittable"),
    ("auto", "balanced modules"),
    ("capacity-scaling", "balanced"),
]


@pytest.mark.parametrize(
    ("method", "variant"),
    [pytest.param(*case, marks=[] if case in QUICK else [pytest.mark.full]) for case in regression.CASES],
)
def test_behaviour_is_as_recorded(canad, method, variant):
    recorded = regression.expected(method, variant, canad)
    assert regression.measure(method, variant, canad) == recorded, "if this change is meant, run `make behaviour`"


@pytest.mark.full
def test_on_another_machine_the_recorded_commit_is_run_and_a_change_shows(monkeypatch):
    monkeypatch.setattr(regression, "machine", lambda: "another")
    case = "auto", "splittable modules", None
    recorded = regression.expected(*case)
    assert regression.measure(*case) == recorded
    monkeypatch.setattr(NeighbourhoodOptions, "free_links", 5)
    monkeypatch.setattr(SizingOptions, "most_links", 0)
    assert regression.measure(*case) != recorded


def test_auto_comes_near_the_optimum_of_c37_with_little_work(canad):
    network = netdesign.read(canad("c37"))
    assert solve_here(network, seconds=1e6, iterations=60).objective < 1.003 * 94213
