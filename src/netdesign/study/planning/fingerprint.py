"""Short hashes that tell when a run must be done again."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_SOLVER_FOLDERS = (
    "problem",
    "kernels",
    "solvers",
    "models",
    "lagrangian",
    "tree",
    "rerouting",
    "scaling",
    "search",
    "methods",
    "run",
)
_READERS = ("formats/dow.py", "formats/mmcf.py", "formats/lines.py", "formats/from_sheets.py")


def hash_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:12]


def hash_of_files(paths: Iterable[Path]) -> str:
    return hash_of([hashlib.sha256(path.read_bytes()).hexdigest() for path in paths])


def package_files(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in _PACKAGE.glob(pattern))


@cache
def solver_code(method: str) -> str:
    """A hash of the source that can change this method's results. Work on `auto` leaves the other methods' alone."""
    folders = (*_SOLVER_FOLDERS, "auto") if method == "auto" else _SOLVER_FOLDERS
    return hash_of_files(package_files(*(f"{folder}/**/*.py" for folder in folders), *_READERS))


@cache
def table_code() -> str:
    return hash_of_files(package_files("study/**/*.py", "report/*.py", "report/templates/*"))
