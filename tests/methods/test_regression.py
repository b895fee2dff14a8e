import json

import pytest

import netdesign
from tests import regression
from tests.helpers import solve_here


@pytest.mark.parametrize(
    ("method", "variant"),
    [pytest.param(*case, marks=[pytest.mark.full] * ("rules" in case[1])) for case in regression.CASES],
)
def test_behaviour_is_as_recorded(canad, method, variant):
    record = json.loads(regression.RECORD.read_text())
    if record["machine"] != regression.machine():
        pytest.skip("the record is from another machine: run `make behaviour` before you edit")
    recorded = record["methods"][f"{method} {variant}"]["runs"]
    assert regression.measure(method, variant, canad) == recorded, "if this change is meant, run `make behaviour`"


def test_auto_comes_near_the_optimum_of_c37_with_little_work(canad):
    network = netdesign.read(canad("c37"))
    assert solve_here(network, seconds=1e6, iterations=60).objective < 1.003 * 94213
