"""The public sets of facility location."""

import pytest

import netdesign
from netdesign.network.errors import InputError
from netdesign.study.instances.download import fetch, matching_names

TEXT = b"2 3\r\n100 50\r\n80 40\r\n10 20 30\r\n30 40 90\r\n60 20 30\r\n"


def read(folder, data):
    (path := folder / "holmberg_p1.txt").write_bytes(data)
    return netdesign.read(path)


def test_zero_bytes_end_a_file(tmp_path):
    assert read(tmp_path, TEXT + b"\0" * 40).unit_cost.tolist() == [3, 2, 3, 6, 1, 1]
    assert read(tmp_path, TEXT + b"\0\0 20 30\r\n").unit_cost.tolist() == [3, 2, 3, 6, 1, 1]
    with pytest.raises(InputError, match="too early for the set holmberg"):
        read(tmp_path, TEXT.replace(b"40 90", b"40\0 90"))


@pytest.mark.full
def test_every_public_file_is_read(mirror, tmp_path):
    for name in matching_names("location"):
        network = netdesign.read(fetch(name, tmp_path))
        assert 0 < network.demand.sum() <= sum(network.hub_capacity[own.node] for own in network.supplies), name
