"""What tells that a study's records are out of date, or cannot be traced."""

import subprocess

import pytest

import netdesign
from netdesign.study.instances.download import matching_names
from netdesign.study.planning.imports import with_own_imports
from netdesign.study.tables.archive import unknown_commits
from tests.helpers import read_case


def test_the_modules_that_a_method_imports_count_as_its_code(tmp_path):
    files = {
        "mine.py": "import helper, json\nfrom tools.paths import short",
        "helper.py": "import mine",
        "unused.py": "",
    }
    files |= {"tools/__init__.py": "", "tools/paths.py": "from . import deep", "tools/deep.py": "("}
    (tmp_path / "tools").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert set(with_own_imports(tmp_path / "mine.py")) == {tmp_path / name for name in files if name != "unused.py"}


def test_a_commit_that_is_not_in_the_history_is_found(tmp_path):
    def git(*words):
        identity = "-c", "user.name=netdesign", "-c", "user.email=netdesign@example.org"
        return subprocess.run(
            ["git", *identity, *words], cwd=tmp_path, check=True, capture_output=True, text=True
        ).stdout

    git("init")
    git("commit", "--allow-empty", "--message", "First")
    records = [{"commit": git("rev-parse", "--short", "HEAD").strip() + "+"}, {"commit": "0000000"}, {"commit": None}]
    assert unknown_commits(tmp_path, records) == ["0000000"]


def test_a_function_is_no_method_of_solve():
    with pytest.raises(netdesign.InputError, match="must be a name such as 'auto'"):
        netdesign.solve(read_case("plain"), method=print)


def test_the_location_sets_are_apart_from_the_canad_ones():
    sizes = {
        name: len(matching_names(name)) for name in ("cap", "capa", "holmberg", "yang", "i300", "two-stage", "location")
    }
    assert sizes == {"cap": 49, "capa": 4, "holmberg": 71, "yang": 20, "i300": 20, "two-stage": 50, "location": 231}
    assert not set(matching_names("c*") + matching_names("all")) & set(matching_names("location"))
