"""The .dow and MMCF formats."""

import math

import pytest

import netdesign
from netdesign import InputError
from tests.helpers import command

DOW = " MULTIGEN.DAT:\n3 2 1\n1 2 1.5 10 2000 1 1\n2 3 2 -1 30 1 2\n1 3 4\n"
MMCF = "3 2 2\n1 2 100 10 2\n1 5 4\n2 6 3\n2 3 200 10 1\n1 7 4\n1 1 4\n1 3 -4\n2 2 -3\n2 1 3\n"


@pytest.fixture
def read(tmp_path):
    def read(content, suffix=".dow"):
        path = tmp_path / f"instance{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return netdesign.read(path)

    return read


@pytest.mark.parametrize(
    "text",
    [
        DOW,
        DOW.partition("\n")[2],
        DOW.replace(" 1 1\n", "\n").replace(" 1 2\n", "\n"),
        DOW.replace("\n", "\r\n\r\n").encode("utf-16"),
        DOW.replace(" ", ";").replace("1.5", "1,5").replace("2000", "2.000"),
        DOW.replace(" ", ","),
        DOW.replace("2000", "2,000"),
        ("Réseau 2026\n" + DOW).encode("cp1252"),
    ],
)
def test_dow(read, text):
    network = read(text)
    assert (network.tail.tolist(), network.destination.tolist()) == ([0, 1], [2])
    values = [network.unit_cost.tolist(), network.capacity.tolist(), network.fixed_cost.tolist()]
    assert values == [[1.5, 2], [10, math.inf], [2000, 30]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 2 1", "3 2 2", "line 2: the header promises 2 commodities, but 1 follow"),
        ("3 2 1", "3 1 1", "promises 1 arcs, but 2 follow"),
        ("3 2 1", "3 1000000000 1", "line 2: 1,000,000,000 arcs is above the limit"),
        ("1 3 4", "1 4 4", "line 5, destination: 4 is not between 1 and 3"),
        ("1.5 10 2000 1 1", "1.5 10 2 000", "space inside a number"),
        ("1.5 10 2000", "1 10 2,000", "ambiguous"),
        ("1.5", "-1.5", "line 3, unit_cost: -1.5 is negative"),
    ],
)
def test_damaged_dow(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read(DOW.replace(old, new))


def test_mmcf(read):
    network = read(MMCF, ".std")
    assert network.unit_cost.tolist() == [[5, 6], [7, math.inf]]
    assert (network.origin.tolist(), network.destination.tolist(), network.demand.tolist()) == ([0, 0], [2, 1], [4, 3])
    assert read(DOW, ".dat").checksum == read(DOW).checksum


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1 5 4", "1 5 3", "line 3: the commodity_capacity 3"),
        ("1 3 -4", "1 3 -5", "do not cancel"),
        ("2 1 3\n", "", "one origin"),
    ],
)
def test_damaged_mmcf(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read(MMCF.replace(old, new), ".std")


def test_real_files(mirror):
    if not (mirror / "formats").is_dir():
        pytest.skip("the mirror has no formats folder")
    refused = command("solve", mirror / "formats/r30.5.dow")
    assert refused.code == 2
    assert "400 commodities, but 300" in refused.err
    assert netdesign.read(mirror / "formats/p33.dat").unit_cost.shape == (226, 40)
    assert netdesign.read(mirror / "formats/pN1_3.dat").unit_cost.shape == (299, 100)
