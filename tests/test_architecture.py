import ast
import re
from collections import Counter

import pytest

import netdesign
from tests.helpers import ROOT

CORE = {"network", "kernels", "solvers", "core", "transform"}
MODELS = CORE | {"routing", "mip", "infeasibility"}
MAY_IMPORT = {
    "network": set(),
    "earlier_designs": {"network"},
    "kernels": set(),
    "solvers": set(),
    "formats": {"network"},
    "core": {"network", "kernels", "solvers"},
    "transform": CORE,
    "routing": CORE,
    "mip": CORE | {"routing"},
    "infeasibility": MODELS,
    "search": MODELS,
    "bounds": MODELS | {"search"},
    "heuristics": MODELS | {"search", "bounds"},
    "published": MODELS | {"bounds"},
    "methods": MODELS | {"search", "bounds", "heuristics", "published"},
    "run": MODELS | {"bounds", "heuristics", "methods", "earlier_designs"},
    "stress_test": MODELS | {"earlier_designs"},
    "baseline": CORE,
    "report": {"network", "formats", "earlier_designs", "stress_test", "baseline"},
    "study": {"network", "formats", "report", "run"},
    "sweeps": {"network", "earlier_designs", "formats", "report", "run"},
}


def test_every_folder_has_its_place():
    folders = {path.parent.name for path in ROOT.glob("src/netdesign/*/__init__.py")}
    assert folders == {*MAY_IMPORT, "cli"}
    assert [name for name in folders if f"`{name}/`" not in (ROOT / "docs/development.md").read_text()] == []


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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "instances/README.md", *ROOT.glob("docs/*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            assert (path := page.parent / (target or page.name)).exists(), f"{page.name}: {target}"
            assert not anchor or anchor in anchors(path), f"{page.name}: {target}#{anchor}"
