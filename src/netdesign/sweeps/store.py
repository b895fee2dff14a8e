"""A sweep's folder. A point's file is written once it is done, so a sweep that was stopped goes on from there."""

import hashlib
import math
import re
from collections.abc import Iterable
from pathlib import Path

from netdesign.formats.results.result_json import read_result, write_result
from netdesign.formats.text.files import make_folder
from netdesign.problem.errors import InputError
from netdesign.problem.result import Result
from netdesign.problem.verifier import verify
from netdesign.run.settings import Settings
from netdesign.sweeps.points import Setting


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


class Store:
    """Without a folder it keeps nothing."""

    def __init__(self, folder: Path | None, labels: Iterable[str]) -> None:
        self._paths = (
            {} if folder is None else {label: folder / f"{stem}.json" for label, stem in file_stems(labels).items()}
        )
        if folder is not None:
            make_folder(folder)

    def load(self, point: Setting, settings: Settings) -> tuple[Result | None, bool]:
        """The stored result, and whether it is as good as a run with these settings."""
        if (path := self._paths.get(point.label)) is None or not path.exists():
            return None, False
        result, network = read_result(path), point.network
        if (result.checksum, result.variant, result.survive) != (network.checksum, settings.variant, network.survive):
            raise InputError(f"{path}: it is the result of another problem; choose another folder, or delete it")
        if result.design is not None and not (verdict := verify(network, result)).ok:
            raise InputError(f"{path}: {verdict.violations[0]}; delete it to solve that point again")
        asked = settings.method_name, settings.solver, settings.seed, settings.iterations, settings.parameters
        is_same = asked == (result.method, result.solver, result.seed, result.iterations, result.parameters)
        had_time = (result.time_limit or math.inf) >= settings.time_limit and not result.interrupted
        stopped_early = any(note.startswith("stopped at the gap") for note in result.notes)
        is_settled = result.status in ("optimal", "infeasible") or (
            result.gap is not None and result.gap <= settings.gap
        )
        return result, is_settled or (is_same and had_time and not stopped_early)

    def save(self, label: str, result: Result) -> None:
        if label in self._paths:
            write_result(result, self._paths[label])
