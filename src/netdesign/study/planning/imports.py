"""Finds the user's own modules that a script imports, without running it."""

import ast
from collections.abc import Iterator
from pathlib import Path


def _imported(path: Path, roots: list[Path]) -> Iterator[Path]:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):  # the run will report it
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, start = getattr(node, "level", 0), (getattr(node, "module", None) or "").split(".")
            for root in path.parents[level - 1 : level] if level else roots:
                for parts in ([*filter(None, start), *alias.name.split(".")] for alias in node.names):
                    for stem in (root.joinpath(*parts[: end + 1]) for end in range(len(parts))):
                        yield from filter(Path.is_file, (stem.with_name(f"{stem.name}.py"), stem / "__init__.py"))


def with_own_imports(script: Path) -> list[Path]:
    """The script, and what it imports from its own folder, its package or the working folder, directly or not."""
    if script.suffix != ".py":
        return [script]
    found = [script.resolve()]
    top = next(folder for folder in found[0].parents if not (folder / "__init__.py").is_file())
    roots = list(dict.fromkeys((found[0].parent, top, Path.cwd())))
    for path in found:
        found += [new for new in dict.fromkeys(map(Path.resolve, _imported(path, roots))) if new not in found]
    return found
