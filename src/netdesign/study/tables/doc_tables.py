"""Writes the tables of the README and the docs from the committed records.

A table follows a comment `<!-- figures`, whose YAML names its `columns` and its `rows`. A row has a `name` and the
`table` STUDY/EXPERIMENT. It may keep `only` the instances of a pattern, or those `without` it, and stand for `each`
instance or method. `published` and `best_known` state what the published values do not hold.
"""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from netdesign.study.instances.catalogue import Instance
from netdesign.study.tables.doc_columns import COLUMNS, TableRow
from netdesign.study.tables.records import read_archived

_BLOCK = re.compile(r"(<!-- figures\n(.*?)-->\n)(?:\n?(?:[|†][^\n]*\n)+)*", re.DOTALL)
OUTDATED = "† Outdated: the method has changed since these runs."


def _short_name(instance: Instance) -> str:
    return instance.recipe.rule if instance.recipe and instance.recipe.rule else instance.name.partition("--")[0]


class DocTables:
    def __init__(self, root: Path, archive: Path) -> None:
        self._archive, self._read = archive, cache(lambda name: read_archived(archive / name, root))

    def _rows(self, given: dict[str, Any]) -> Iterator[tuple[str, TableRow]]:
        """Each row with what tells it from the entry's others."""
        name, _, experiment_name = given["table"].partition("/")
        study, records = self._read(name)
        experiment = study.experiments[experiment_name]
        instances = [
            instance
            for instance in experiment.instances
            if fnmatchcase(instance.name, given.get("only", "*"))
            and not fnmatchcase(instance.name, given.get("without", ""))
        ]
        methods = list(dict.fromkeys(series.method for series in experiment.series))
        row = TableRow(study, records, experiment, instances, methods[0], given.get("best_known", math.nan))
        if given.get("each") == "instance":
            yield from ((f": {_short_name(instance)}", replace(row, instances=[instance])) for instance in instances)
        else:
            yield from (("", replace(row, method=own)) for own in (methods if "each" in given else methods[:1]))

    def _table(self, wanted: dict[str, Any], folder: Path) -> str:
        lines = [["problems", *wanted["columns"]], ["---"] * (1 + len(wanted["columns"]))]
        has_outdated = False
        for given in wanted["rows"]:
            source = self._archive / (given["table"].replace("/", "/tables/") + ".md")
            for position, (ending, row) in enumerate(self._rows(given)):
                name = given["name"] if position else f"[{given['name']}]({os.path.relpath(source, folder)})"
                name = (name + ending if ending or not position else "") + (" †" if row.is_outdated else "")
                lines.append([name.strip(), *(given.get(own) or COLUMNS[own](row) for own in wanted["columns"])])
                has_outdated |= row.is_outdated
        table = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"\n{table}\n{OUTDATED}\n" if has_outdated else f"\n{table}"

    def pages(self) -> Iterator[tuple[Path, str]]:
        """Each page beside the archive, with the text that it should have."""
        home = self._archive.parent
        for path in [*home.glob("README.md"), *sorted(home.glob("docs/*.md"))]:
            yield path, self._filled(path.read_text(encoding="utf-8"), path.parent)

    def _filled(self, text: str, folder: Path) -> str:
        return _BLOCK.sub(lambda match: match[1] + self._table(yaml.safe_load(match[2]), folder), text)


def stale_pages(root: Path, archive: Path) -> dict[Path, str]:
    return {path: text for path, text in DocTables(root, archive).pages() if text != path.read_text(encoding="utf-8")}
