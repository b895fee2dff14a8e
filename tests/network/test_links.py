from dataclasses import replace

import pytest

from netdesign import InputError
from netdesign.earlier_designs.carrying import carry_over
from tests.helpers import read_case, solve_here


def test_a_design_follows_its_names_into_an_edited_network():
    network = read_case("plain")
    result = solve_here(network)
    backwards = {name: getattr(network, name)[::-1] for name in ("tail", "head", "fixed_cost", "unit_cost", "capacity")}
    edited = replace(network, **backwards, demand=network.demand / 2)
    design = carry_over(result, edited)
    assert design.open_arcs == tuple(sorted(5 - arc for arc in result.open_arcs))
    assert sum(route.flow for route in design.routes if route.commodity == 0) == pytest.approx(12.5)
    with pytest.raises(InputError, match="none of the start's open links"):
        carry_over(result, read_case("thirds"))
