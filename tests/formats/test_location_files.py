"""The public sets of facility location."""

import pytest

import netdesign
from netdesign.network.errors import InputError
from netdesign.study.instances.download import fetch, matching_names
from tests.helpers import solve_here

TEXT = b"2 3\r\n100 50\r\n80 40\r\n10 20 30\r\n30 40 90\r\n60 20 30\r\n"


def read(folder, data):
    (path := folder / "holmberg_p1.txt").write_bytes(data)
    return netdesign.read(path)


def test_zero_bytes_end_a_file(tmp_path):
    assert read(tmp_path, TEXT + b"\0" * 40).unit_cost.tolist() == [3, 2, 3, 6, 1, 1]
    assert read(tmp_path, TEXT + b"\0\0 20 30\r\n").unit_cost.tolist() == [3, 2, 3, 6, 1, 1]
    with pytest.raises(InputError, match="too early for the set holmberg"):
        read(tmp_path, TEXT.replace(b"40 90", b"40\0 90"))


def test_a_p_median_file_is_sites_with_a_limit_and_its_last_edge_counts(tmp_path):
    (path := tmp_path / "pmed1.txt").write_text("3 3 1\n1 2 9\n2 3 4\n2 1 5\n")
    network = netdesign.read(path)
    assert network.unit_cost.reshape(3, 3).tolist() == [[0, 5, 9], [5, 0, 4], [9, 4, 0]]
    assert solve_here(network).objective == 9


@pytest.mark.parametrize(("name", "cost"), [("hubs2.txt", 2 * 5), ("hubs2_2.txt", 0.75 * 5)])
def test_a_hub_file_takes_the_number_of_hubs_from_its_name(name, cost, tmp_path):
    (path := tmp_path / name).write_text("2\n0 0\n3000 4000\n0 1\n0 0\n1\n3 0.75 2\n")
    assert solve_here(netdesign.read(path)).objective == pytest.approx(cost)


@pytest.mark.full
def test_every_public_file_is_read(mirror, tmp_path):
    for name in matching_names("location"):
        network = netdesign.read(fetch(name, tmp_path))
        supplied = sum(network.hub_capacity[own.node] for own in network.supplies)
        assert 0 < network.demand.sum() <= (supplied if network.supplies else float("inf")), name


def test_a_lot_sizing_file_has_periods_and_stock(tmp_path):
    """The plant and the warehouse set up once. The retailer orders twice, since its stock would cost 5 times 9."""
    (path := tmp_path / "N1T2P1W1DD_DF1.dat").write_text("1 2 1 1 1\n0 1\n100 100\n1 2\n50 50\n1 9\n7 8\n4 5\n")
    network = netdesign.read(path)
    assert [own.demand.sum() for own in network.period_networks] == [4, 5]
    assert solve_here(network).objective == 100 + 50 + 7 + 8 + 2 * 5
    path.write_text("1 2 1 1 1\n0 1\n100 100\n")
    with pytest.raises(InputError, match="it has 9 entries, but its first line asks for 19"):
        netdesign.read(path)
