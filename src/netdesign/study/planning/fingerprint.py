"""Short hashes that tell when a run must be done again."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_NO_SOLVER = re.compile(r"(cli|report|study|stress_test|formats/results)/")
_ONLY_AUTO = re.compile(r"methods/auto/|search/|heuristics/(?!start/|rerouting/)|bounds/(cut_sets/|benders|proof)")
"""The source in all other folders can change any run, so a new reader or a new folder counts without being listed."""


def hash_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:12]


def hash_of_files(paths: Iterable[Path]) -> str:
    return hash_of([hashlib.sha256(path.read_bytes()).hexdigest() for path in paths])


def package_files(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in _PACKAGE.glob(pattern))


@cache
def solver_code(method: str) -> str:
    """A hash of the source that can change this method's results, the readers included."""
    names = {path: path.relative_to(_PACKAGE).as_posix() for path in package_files("*/**/*.py")}
    counted = (path for path, name in names.items() if not _NO_SOLVER.match(name))
    return hash_of_files(path for path in counted if method == "auto" or not _ONLY_AUTO.match(names[path]))


@cache
def table_code() -> str:
    return hash_of_files(package_files("study/**/*.py", "report/*.py", "report/templates/*"))
