"""An infeasible network names the rule and the place. A sends 10 to C, by B or by D."""

import pytest

from tests.helpers import network_of, solve_here

ARCS = [(0, 1, 1, 1, 20), (1, 2, 1, 1, 20), (0, 3, 1, 1, 20), (3, 2, 1, 1, 20)]
INF = float("inf")


@pytest.mark.parametrize(
    ("rules", "variant", "words"),
    [
        (
            {"time": [7, 7, 8, 8], "max_time": [10]},
            "splittable",
            "the quickest path from A to C takes 14, against a max_time of 10",
        ),
        ({"max_hops": [1]}, "splittable", "the shortest path from A to C has 2 links, against a max_hops of 1"),
        (
            {"status": [0, 0, 2, 0], "survive": "links"},
            "splittable",
            "the loss of the link A -> B cuts off the demand from A to C",
        ),
        ({"status": [0, 0, 2, 0], "protection": [1]}, "splittable", "so its protection 1+1 cannot be met"),
        ({"hub_capacity": [INF, 6, INF, INF], "status": [0, 0, 2, 0]}, "splittable", "4 in the hub_capacity of B"),
        ({"hub_capacity": [INF, 6, INF, 6]}, "unsplittable", "has a hub_capacity of 6"),
        ({"hub_status": [0, 2, 0, 2]}, "splittable", "has the hub_status closed"),
        (
            {"capacity": [20, 20, 7, 20], "status": [1, 1, 0, 0], "survive": "links"},
            "splittable",
            "while A -> B is down, A must send 10, but its outgoing arcs hold 7",
        ),
        (
            {"capacity": [4, 20, 4, 20], "scenario": ["dry"], "scenarios": {"dry": 1, "wet": 1}},
            "splittable",
            "in the scenario dry, A must send 10",
        ),
        (
            {"capacity": [20, 20, 7, 20], "protection": [1]},
            "splittable",
            "under protection. The rest could be served without 10 from A to C",
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_the_reason(rules, variant, words, method):
    result = solve_here(network_of(ARCS, [(0, 2, 10)], node_names="ABCD", **rules), variant, method)
    assert result.status == "infeasible"
    assert words in result.reason


def test_an_optional_demand_without_a_path_pays_its_penalty():
    result = solve_here(network_of(ARCS, [(2, 0, 10)], penalty=[3]))
    assert (result.status, result.objective, result.unserved) == ("optimal", 30, [(0, 10, "")])
