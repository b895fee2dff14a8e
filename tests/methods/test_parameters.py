import pytest

from netdesign import InputError, InputWarning, Variant
from netdesign.methods import METHODS, find_method
from tests.helpers import command


def test_a_parameter_has_a_name_and_a_symbol():
    values = METHODS["capacity-scaling"].resolve({"lambda": "0.2", "max_closed": 7, "any_change": "yes"})
    assert (values["rate"], values["max_closed"], values["any_change"]) == (0.2, 7, True)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"lamda": 1}, "Did you mean 'lambda'"),
        ({"rate": 2}, "from 1e-06 to 1"),
        ({"rate": "nan"}, "must be a number"),
        ({"M": 1.5}, "whole number"),
        ({"update": "x"}, "design or flow"),
    ],
)
def test_bad_parameters(given, words):
    with pytest.raises(InputError, match=words):
        METHODS["capacity-scaling"].resolve(given)


def test_a_method_that_does_not_fit_lists_those_that_do():
    with pytest.raises(InputError, match=r"These do: auto, .*local-branching"):
        find_method("greedy-tabu", Variant.BALANCED)


def test_each_parameter_is_listed_once_and_accepts_its_default():
    listing = command("methods").out
    for method in METHODS.values():
        defaults = {name: default for name, default, _ in method.parameters()}
        assert len(defaults) == len(method.parameters())
        assert method.resolve(defaults) == defaults
        assert all(f" {name}=" in listing for name in defaults)


def test_a_part_of_the_safety_net_gets_a_warning_without_it():
    with pytest.warns(InputWarning, match="dives has no effect"):
        METHODS["two-phase-lp"].resolve({"dives": 2, "additions": False})
