"""A sweep's folder. A point's file is written once it is done, so a sweep that was stopped goes on from there."""

import fcntl
import hashlib
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from netdesign.formats.results.result_json import read_json, read_result, write_json, write_result
from netdesign.formats.text.files import make_folder
from netdesign.network.errors import InputError, listing
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.network.verifier import breach_of_todays_rules, verify, was_made_for
from netdesign.run.settings import Settings
from netdesign.sweeps.points import Setting

CONTENTS, FOLDER_VERSION = "sweep.json", 2
"""This file says which sweep a folder holds. A folder of version 1 has none."""
OUTDATED = "outdated"
"""The results for data that has changed since are moved to this subfolder."""


def file_stems(labels: Iterable[str]) -> dict[str, str]:
    """A label that no file can be named after, or that differs from another only in case, gets a hash too."""
    labels = list(labels)
    stems = [re.sub(r"[^A-Za-z0-9_.+-]", "_", label.replace("%", "pct"))[:60] for label in labels]
    folded = [stem.casefold() for stem in stems]
    return {
        label: f"point-{stem}"
        + f"-{hashlib.sha256(label.encode()).hexdigest()[:8]}" * (folded.count(stem.casefold()) > 1)
        for label, stem in zip(labels, stems, strict=True)
    }


def fingerprint(network: Network, variant: str) -> str:
    """A hash of the problem. Unlike the checksum, it sees the names, the shares, and which demands draw on a supply."""
    shares, drawing = [own.percent for own in network.limits], network.is_supplied.nonzero()[0].tolist()
    products = [network.product_of(commodity) for commodity in drawing]
    names = network.node_names, network.arc_names, [own[4] for own in (*network.modules, *network.hub_modules)]
    parts = network.checksum, variant, network.survive, shares, drawing, products, names
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _may_be_looser_today(network: Network) -> bool:
    """A share once counted what is bought against the weighted demand, which is less if the weights are below 1."""
    is_light = sum(own.weight for own in network.routed_scenarios) < 1 - 1e-9
    return is_light and any(own.percent is not None for own in network.limits)


class Store:
    """Without a folder it keeps nothing. `source` has the command's words that name the data."""

    def __init__(
        self, folder: Path | None, axis: str, points: Sequence[Setting], variant: str, source: Sequence[str] = ()
    ) -> None:
        stems = file_stems(point.label for point in points)
        self._folder, self._paths = folder, {own: folder / f"{stems[own]}.json" for own in stems if folder}
        self._networks, self._variant = {point.label: point.network for point in points}, variant
        prints = {point.label: fingerprint(point.network, variant) for point in points if folder}
        self.contents: dict[str, Any] = {"format_version": FOLDER_VERSION, "axis": axis, "source": list(source)}
        self.contents["points"] = prints

    @contextmanager
    def _lock(self, name: str, mode: int) -> Iterator[None]:
        """The system drops a lock with its process, so a sweep that was killed leaves none behind."""
        assert self._folder is not None
        with ExitStack() as stack:
            try:
                fcntl.flock(stack.enter_context((self._folder / f".{name}.lock").open("a+")), mode)
            except BlockingIOError:
                raise InputError(
                    f"{self._folder}: another sweep is running there; wait, or choose another folder"
                ) from None
            except OSError as error:
                raise InputError(f"{self._folder}: cannot be locked for this sweep: {error.strerror}") from None
            yield

    @contextmanager
    def claimed(self, only: str | None = None, may_renew: bool = False) -> Iterator[None]:
        """Takes the folder for this sweep, or for `only` one point of it beside the jobs of the others."""
        with ExitStack() as stack:
            if self._folder is not None:
                make_folder(self._folder)
                stack.enter_context(
                    self._lock("sweep", (fcntl.LOCK_EX if only is None else fcntl.LOCK_SH) | fcntl.LOCK_NB)
                )
                if only is not None:
                    stack.enter_context(self._lock(self._paths[only].stem, fcntl.LOCK_EX | fcntl.LOCK_NB))
                with self._lock("contents", fcntl.LOCK_EX):
                    self._set_aside(self.check(may_renew, may_be_running=only is not None))
                    if self._stored() != self.contents:
                        write_json(self.contents, self._folder / CONTENTS)
            yield

    def _stored(self) -> dict[str, Any] | None:
        if self._folder is None or not (path := self._folder / CONTENTS).exists():
            return None
        data = read_json(path)
        if (
            not isinstance(data, dict)
            or data.get("format_version") != FOLDER_VERSION
            or not isinstance(data.get("points"), dict)
        ):
            raise InputError(f"{path}: this netdesign did not write it; choose another folder")
        return data

    def check(self, may_renew: bool, may_be_running: bool = False) -> list[Path]:
        """Refuses the folder of another sweep. More points are no other sweep. Returns the files that are outdated."""
        if self._folder is None:
            return []
        files, stored, prints = set(self._folder.glob("point-*.json")), self._stored(), self.contents["points"]
        if not files and not (stored and may_be_running):
            return []
        others = sorted(path.name for path in files - set(self._paths.values()))
        if stored is not None and not others:
            others = [label for label in stored["points"] if label not in prints and may_be_running]
        if others or (stored is not None and stored.get("axis") != self.contents["axis"]):
            holds = f"has {listing(others)}" if others else f"is by {stored and stored.get('axis')}"
            raise InputError(f"{self._folder}: it holds another sweep, which {holds}; choose another folder")
        if stored is None:
            changed = [own for own, path in self._paths.items() if path in files and not self._is_for(path, own)]
        else:
            changed = [own for own in prints if stored["points"].get(own, prints[own]) != prints[own]]
        is_edit = stored is not None and stored.get("source") == self.contents["source"]
        if changed and not (may_renew and is_edit):
            advice = "choose another folder" + (", or add --renew if the data was edited" if is_edit else "")
            raise InputError(f"{self._paths[changed[0]]}: it is the result of another problem; {advice}")
        return [self._paths[label] for label in changed if self._paths[label] in files]

    def _is_for(self, path: Path, label: str) -> bool:
        result, network = read_result(path), self._networks[label]
        return was_made_for(result, network) and (result.variant, result.survive) == (self._variant, network.survive)

    def _set_aside(self, paths: list[Path]) -> None:
        """The table and the page go too, since they show the old costs."""
        if not paths:
            return
        folder = paths[0].parent
        aside = next(own for number in range(1, 10**9) if not (own := folder / OUTDATED / str(number)).exists())
        make_folder(aside)
        for path in (*paths, *(own.with_suffix(".html") for own in paths), folder / "sweep.csv", folder / "sweep.html"):
            if path.exists():
                path.rename(aside / path.name)

    def load(self, point: Setting, settings: Settings) -> tuple[Result | None, bool]:
        """The stored result, and whether it is as good as a run with these settings.

        That of an earlier release counts only if today's rules allow its design, and do not void its bound.
        """
        if (path := self._paths.get(point.label)) is None or not path.exists():
            return None, False
        result, network = read_result(path), point.network
        if not self._is_for(path, point.label):
            raise InputError(f"{path}: it is the result of another problem; choose another folder, or delete it")
        if result.design is not None and not (verdict := verify(network, result)).ok:
            raise InputError(f"{path}: {verdict.violations[0]}; delete it to solve that point again")
        if breach_of_todays_rules(network, result) or (result.has_earlier_rules and _may_be_looser_today(network)):
            return None, False
        asked = settings.method_name, settings.solver, settings.seed, settings.iterations
        is_same = asked == (result.method, result.solver, result.seed, result.iterations)
        is_same &= all(result.parameters.get(name) == value for name, value in settings.parameters.items())
        had_time = (result.time_limit or math.inf) >= settings.time_limit and not result.interrupted
        stopped_early = any(note.startswith("stopped at the gap") for note in result.notes)
        is_settled = result.status in ("optimal", "infeasible") or (
            result.gap is not None and result.gap <= settings.gap
        )
        return result, is_settled or (is_same and had_time and not stopped_early)

    def page(self, label: str) -> Path:
        return self._paths[label].with_suffix(".html")

    def save(self, label: str, result: Result) -> None:
        if label in self._paths:
            write_result(result, self._paths[label])
