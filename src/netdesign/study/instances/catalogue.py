"""The instances that an experiment lists."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from netdesign.formats.csv_folder import table_files
from netdesign.problem.errors import InputError, suggestion
from netdesign.study.instances.download import manifest, matching_names
from netdesign.study.instances.generator import Recipe
from netdesign.study.instances.published import TIGHT, Published
from netdesign.study.planning.fingerprint import hash_of, hash_of_files, package_files


@dataclass(frozen=True)
class Instance:
    """`published_as` is the name under which the papers print values for it. A generated one has none."""

    name: str
    path: Path
    published_as: str | None = None
    recipe: Recipe | None = None
    downloaded: bool = False

    @property
    def files(self) -> list[Path]:
        return table_files(self.path) if self.path.is_dir() else [self.path]

    @cached_property
    def fingerprint(self) -> str:
        if self.recipe is not None:
            return hash_of(self.name, hash_of_files(package_files("study/instances/generator.py")))
        return manifest()[self.name].sha256 if self.downloaded else hash_of_files(self.files)


@dataclass(frozen=True)
class Catalogue:
    """Turns the entries of an experiment's `instances` into instances."""

    published: Published
    downloads: Path
    generated: Path

    def select(self, experiment: Mapping[str, Any], variant: str) -> list[Instance]:
        excluded = {instance.name for instance in self._expand(experiment.get("exclude", []), variant)}
        chosen: dict[str, Instance] = {}
        for instance in self._expand(experiment["instances"], variant):
            if instance.name not in excluded and chosen.setdefault(instance.name, instance) != instance:
                raise InputError(f"two instances are called {instance.name}; give one a name")
        if not chosen:
            raise InputError("no instance is left")
        return list(chosen.values())[:: experiment.get("every", 1)]

    def _expand(self, entries: Iterable[Any], variant: str) -> Iterator[Instance]:
        for entry in entries:
            if isinstance(entry, str) and "/" not in entry and not Path(entry).is_file():
                for name in self._benchmark_names(entry, variant):
                    yield Instance(name, self.downloads / f"{name}.dow", name, downloaded=True)
            elif isinstance(entry, str):
                yield self._own({"path": entry}, variant)
            elif "generate" in entry:
                recipe = Recipe(**entry["generate"])
                yield Instance(recipe.name, self.generated / f"{recipe.name}.dow", recipe=recipe)
            else:
                yield self._own(entry, variant)

    def _benchmark_names(self, entry: str, variant: str) -> list[str]:
        if entry in ("paper-C", "paper-R"):
            return self.published.paper_set(variant, entry[-1])
        return list(TIGHT) if entry == "tight" else matching_names(entry)

    def _own(self, entry: Mapping[str, Any], variant: str) -> Instance:
        path = Path(entry["path"])
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        name = entry.get("name") or re.sub(r"[^A-Za-z0-9_.-]", "_", Path(path.name.removesuffix(".gz")).stem)
        printed = [printed_name for printed_for, printed_name in self.published.bounds if printed_for == variant]
        published_as = entry.get("published_as", name if name in printed else None)
        if published_as is not None and published_as not in printed:
            raise InputError(
                f"published_as: no {variant} value is printed for {published_as!r}.{suggestion(published_as, printed)}"
            )
        return Instance(name, path, published_as)
