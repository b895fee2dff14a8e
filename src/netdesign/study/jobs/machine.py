"""The machine and the commit, as a benchmark states them."""

import os
import platform
import re
import shutil
import subprocess
from pathlib import Path


def describe_machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"^model name\s*:\s*(.+)$", cpuinfo.read_text(), re.MULTILINE) if cpuinfo.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}"


def describe_commit() -> str | None:
    """The commit that the package's source is at, with a `+` if it has been edited; None outside a checkout."""

    def git(*words: str) -> str:
        return subprocess.run(["git", *words], cwd=Path(__file__).parents[2], capture_output=True, text=True).stdout

    if not shutil.which("git") or not git("ls-files", "__init__.py"):
        return None
    return git("rev-parse", "--short", "HEAD").strip() + "+" * bool(
        git("--no-optional-locks", "status", "--porcelain", ".")
    )
