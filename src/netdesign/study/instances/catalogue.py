"""The instances that an experiment lists."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from netdesign.formats.options import options_file
from netdesign.formats.sheets.csv_folder import table_files
from netdesign.formats.sndlib.model import read_model
from netdesign.network.errors import InputError, suggestion
from netdesign.study.instances.download import SEVERAL, SNDLIB, file_name, manifest, matching_names
from netdesign.study.instances.ducts import DUCTS
from netdesign.study.instances.generator import Recipe
from netdesign.study.instances.published import TIGHT, Published
from netdesign.study.instances.shuffle import KEEP_THE_OPTIMUM
from netdesign.study.planning.fingerprint import hash_of, hash_of_files, package_files


@dataclass(frozen=True)
class Instance:
    """`published_as` is the name under which the papers print values for it. A generated one has none.

    `model` is the code of an SNDlib network's model. With a `source`, it is that instance shuffled by `seed`,
    with the `rule` added.
    """

    name: str
    path: Path
    published_as: str | None = None
    recipe: Recipe | None = None
    downloaded: bool = False
    model: str = ""
    source: "Instance | None" = None
    seed: int = 0
    survive: str | None = None
    rule: str = ""

    @property
    def files(self) -> list[Path]:
        if not (naming := options_file(self.path)).is_file():
            return table_files(self.path) if self.path.is_dir() else [self.path]
        return sorted(filter(Path.is_file, self.path.iterdir())) if self.path.is_dir() else [self.path, naming]

    @cached_property
    def fingerprint(self) -> str:
        if self.source is not None:
            return hash_of(self.source.fingerprint, self.seed, *[self.rule] * bool(self.rule))
        if self.recipe is not None:
            return hash_of(self.name, hash_of_files(package_files("study/instances/*generator.py")))
        content = manifest()[self.path.stem].sha256 if self.downloaded else hash_of_files(self.files)
        # Such a file is several problems, and the reader takes which one from its name.
        is_named = self.path.stem.partition("_")[0] in SEVERAL
        return content + self.model + self.path.stem * is_named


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
                    yield self._downloaded(name, None, variant)
            elif isinstance(entry, str):
                yield self._own({"path": entry}, variant)
            elif "generate" in entry:
                recipe = Recipe(**entry["generate"])
                path = self.generated / f"{recipe.name}{recipe.suffix}"
                survive = entry.get("survive", "links" if recipe.rule == "survive" else None)
                yield Instance(recipe.name, path, recipe=recipe, survive=survive)
            elif "shuffle" in entry:
                for name in self._benchmark_names(entry["shuffle"], variant):
                    yield from (
                        self._shuffled(name, seed, entry.get("rule", ""), variant) for seed in entry.get("seeds", [0])
                    )
            elif "sndlib" in entry:
                for name in matching_names(entry["sndlib"]):
                    yield self._with_failures(self._downloaded(name, entry.get("model"), variant), entry.get("survive"))
            else:
                yield self._own(entry, variant)

    def _downloaded(self, name: str, model: str | None, variant: str) -> Instance:
        path = self.downloads / file_name(name)
        if manifest()[name].group != SNDLIB:
            return Instance(name, path, name, downloaded=True)
        code = _model_code(model or self.published.sndlib_models(variant)[name], variant)
        return Instance(f"{name}--{code}", path, f"{name}--{code}", downloaded=True, model=code)

    def _with_failures(self, source: Instance, survive: str | None) -> Instance:
        """Links that share a stretch get a risk, so the network is made anew, as a shuffled one is."""
        if survive is None:
            return source
        name = f"{source.name}--{survive.replace(',', '-')}"
        if "risks" not in survive:
            return replace(source, name=name, published_as=None, survive=survive)
        path = self.generated / "shuffled" / f"{name}.xlsx"
        return Instance(name, path, source=source, survive=survive, rule=f"{DUCTS}{source.model}")

    def _shuffled(self, name: str, seed: int, rule: str, variant: str) -> Instance:
        source, stem = self._downloaded(name, None, variant), f"{name}_shuffle{seed}" + f"_{rule}" * bool(rule)
        if source.path.suffix != ".dow":
            raise InputError(
                f"shuffle: {name} is an SNDlib network or a location problem; only the Canad instances can be shuffled"
            )
        path = self.generated / "shuffled" / f"{stem}.{'xlsx' if rule else 'dow'}"
        return Instance(
            stem, path, name if rule in ("", *KEEP_THE_OPTIMUM) else None, source=source, seed=seed, rule=rule
        )

    def _benchmark_names(self, entry: str, variant: str) -> list[str]:
        if entry == "sndlib-known":
            return [
                name.partition("--")[0] for (_, name), bounds in self.published.bounds.items() if bounds.group == SNDLIB
            ]
        if entry.startswith("timed-"):
            return self.published.timed_class(entry.removeprefix("timed-"))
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
        model = _model_code(entry["model"], variant) if "model" in entry else ""
        return Instance(name, path, published_as, model=model, survive=entry.get("survive"))


def _model_code(given: str, variant: str) -> str:
    model = read_model(given)
    if model.routing == "S" and variant != "unsplittable":
        raise InputError(f"the model {model.code} has single paths, so the experiment needs `variant: unsplittable`")
    return model.code
