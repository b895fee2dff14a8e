import ast
import re

import pytest

import netdesign
from tests.helpers import ROOT

SOLVING = {"problem", "kernels", "solvers", "models"}
MAY_IMPORT = {
    "problem": set(),
    "kernels": set(),
    "solvers": set(),
    "formats": {"problem"},
    "models": {"problem", "kernels", "solvers"},
    "scaling": SOLVING,
    "search": SOLVING | {"scaling"},
    "methods": SOLVING | {"scaling", "search"},
    "run": SOLVING | {"search", "methods"},
    "report": {"problem", "formats"},
    "study": {"problem", "formats", "report", "run"},
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_go_one_way(folder):
    imported = set()
    for path in (ROOT / "src/netdesign" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("netdesign."):
                imported.add(node.module.split(".")[1])
    assert imported - {folder} <= MAY_IMPORT[folder]


def test_the_public_names_load_and_are_documented():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in netdesign.__all__ if not getattr(netdesign, name) or f"`{name}" not in page] == []


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "instances/README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
