import ast
import re
from collections import Counter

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
    "lagrangian": SOLVING,
    "rerouting": SOLVING,
    "tree": SOLVING | {"lagrangian"},
    "search": SOLVING | {"scaling", "lagrangian", "tree", "rerouting"},
    "auto": SOLVING | {"search", "lagrangian", "tree", "rerouting"},
    "methods": SOLVING | {"scaling", "search", "auto"},
    "run": SOLVING | {"search", "methods"},
    "stress_test": SOLVING,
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


def test_no_two_classes_share_a_name():
    texts = (path.read_text() for path in (ROOT / "src").rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"^class _?(\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_public_names_load_and_are_documented():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in netdesign.__all__ if not getattr(netdesign, name) or f"`{name}" not in page] == []


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "instances/README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
