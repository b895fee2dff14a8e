"""A column is declared once, and all else follows."""

import os
import shutil
import subprocess
import sys

from netdesign.formats.tables.manual import columns_page
from tests.helpers import CASES, ROOT, read_case

DECLARATION = """    toll: Floats = column(COST, "A made-up charge.", also="peage")\n"""
SCRIPT = """
import sys
from dataclasses import replace
import openpyxl, pytest
import netdesign
from netdesign.cli.main import main
from netdesign.formats.tables.manual import columns_page

plain = netdesign.read(sys.argv[1])
assert plain.checksum == sys.argv[2]
tables, tolls = netdesign.to_frames(plain), list(range(plain.arc_count))
assert "toll" not in tables["arcs"]

def with_column(**column):
    return netdesign.from_frames(**tables | {"arcs": tables["arcs"].assign(**column)})

network = with_column(Peage=tolls)
assert network.toll.tolist() == tolls and network.checksum != plain.checksum
for name in ("folder", "book.xlsx"):
    netdesign.write(network, name)
    assert netdesign.read(name).checksum == network.checksum
assert netdesign.read("folder", factors={"arcs.toll": 2}).toll[1] == 2
with pytest.raises(netdesign.InputError, match="row 0, toll: -1 is negative"):
    with_column(toll=-1)
with pytest.raises(netdesign.InputError, match="toll has the shape"):
    replace(network, toll=[1, 2])
with pytest.raises(netdesign.InputError, match="'toll' is not read, but it has one of our names"):
    netdesign.from_frames(tables["arcs"], tables["demands"].assign(toll=1))
with pytest.raises(netdesign.InputError, match="are in different units"):
    arcs = tables["arcs"].rename(columns={"fixed_cost": "fixed_cost (EUR)"})
    netdesign.from_frames(arcs.assign(**{"toll (USD)": 1}), tables["demands"])
assert main(["init", "template.xlsx"]) == 0
header = {cell.value: cell.comment for cell in openpyxl.load_workbook("template.xlsx")["arcs"][1]}
assert "A made-up charge." in header["toll"].text and "A made-up charge." in columns_page()
"""


def test_a_made_up_column_is_read_written_checked_and_in_the_template(tmp_path):
    shutil.copytree(ROOT / "src/netdesign", tmp_path / "netdesign", ignore=shutil.ignore_patterns("__pycache__"))
    tables = tmp_path / "netdesign/network/tables.py"
    tables.write_text(tables.read_text().replace("class ArcTable:\n", f"class ArcTable:\n{DECLARATION}"))
    arguments = [sys.executable, "-c", SCRIPT, CASES / "plain", read_case("plain").checksum]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_manual_s_page_of_columns_is_up_to_date():
    assert (ROOT / "docs/columns.md").read_text() == columns_page(), "run `make docs`"
