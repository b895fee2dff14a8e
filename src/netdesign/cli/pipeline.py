"""The jobs of the Snakemake rules and of the Makefile. Not a public interface."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from netdesign.cli.messages import Exit, guarded, say, stop_on_signals
from netdesign.run.idle import starting_a_worker

if TYPE_CHECKING:
    from netdesign.study.planning.plan import Study


def _study(root: str, config: str) -> "Study":
    from netdesign.study.planning.config import read_config
    from netdesign.study.planning.plan import Study

    return Study(read_config(Path(config)), Path(root))


def fetch(name: str, folder: str) -> None:
    from netdesign.study.instances.download import fetch

    fetch(name, Path(folder))


def generate(recipe: str, output: str) -> None:
    from netdesign.study.instances.generator import Recipe, write_generated

    write_generated(Recipe(**json.loads(recipe)), Path(output))


def shuffle(source: str, seed: str, output: str, rule: str = "") -> None:
    from netdesign.formats.instance import read, write
    from netdesign.study.instances.ducts import DUCTS, with_ducts
    from netdesign.study.instances.shuffle import shuffled

    if rule.startswith(DUCTS):
        write(with_ducts(read(source, model=rule.removeprefix(DUCTS))), Path(output))
    else:
        write(shuffled(read(source), int(seed), rule), Path(output))


def stage(name: str, order: str, threads: str, instance: str, output: str, before: str | None = None) -> None:
    """`threads` is what Snakemake grants, which may be less than the order asks for."""
    with starting_a_worker():
        from netdesign.run.supervisor import Hooks
        from netdesign.study.jobs.execute import run_job

    given, earlier = json.loads(order), Path(before) if before else None
    given["threads"] = min(given["threads"], int(threads))
    run_job(name, given, Path(instance), earlier, Path(output), Hooks(stop=stop_on_signals()))


def verify(instance: str, last_stage: str, key: str, output: str, model: str | None = None) -> None:
    from netdesign.study.jobs.verification import verify_run

    verify_run(Path(instance), Path(last_stage), key, Path(output), model or None)


def table(root: str, config: str, name: str) -> None:
    from netdesign.study.tables.files import write_tables
    from netdesign.study.tables.records import collect_records, reusable_records

    study = _study(root, config)
    experiment = study.experiments[name]
    records = collect_records(study, experiment.runs, reusable_records(study))
    write_tables(experiment, records, study.published, study.folder / "tables")


def page(root: str, config: str) -> None:
    from netdesign.study.tables.archive import present_records
    from netdesign.study.tables.page import write_page

    study = _study(root, config)
    write_page(study, present_records(study), study.folder)


def partial(root: str, config: str) -> None:
    """Tables of the runs that are done so far."""
    from netdesign.study.tables.archive import present_records, write_outputs

    study = _study(root, config)
    write_outputs(study, present_records(study), study.folder / "partial")
    say(f"Wrote {study.folder / 'partial'}")


def demo(root: str, config: str, *arguments: str) -> int:
    """Run the study with a progress line in place of Snakemake's log, and show one short table."""
    from netdesign.study.demo import run_quietly, short_table

    study = _study(root, config)
    if not run_quietly(study, ["--snakefile", f"{root}/Snakefile", "--configfile", config, *arguments]):
        return Exit.FAULT
    if (in_effect := study.folder / "config.json").exists():
        say(short_table(_study(root, str(in_effect))))
    return Exit.OK


def reproduce(root: str, config: str, *arguments: str) -> int:
    """Run the study, and set its results beside the committed ones."""
    from netdesign.formats.text.files import write_text
    from netdesign.study.demo import run_quietly
    from netdesign.study.tables.agreement import agreement_page, agreements
    from netdesign.study.tables.archive import present_records

    study = _study(root, config)
    has_run = run_quietly(study, ["--snakefile", f"{root}/Snakefile", "--configfile", config, *arguments])
    if not has_run or {"-n", "--dry-run"} & set(arguments):
        return Exit.OK if has_run else Exit.FAULT
    study = _study(root, str(study.folder / "config.json"))
    rows = list(agreements(study, present_records(study)))
    text = agreement_page(rows, study.folder / "report.html")
    write_text(study.folder / "agreement.md", text)
    say(text.rstrip())
    return Exit.OK if all(row.holds for row in rows) else Exit.FAULT


def publish(root: str, config: str, archive: str = "results") -> None:
    from netdesign.study.tables.archive import publish

    study = _study(root, config)
    publish(study, Path(archive))
    say(f"Wrote {Path(archive, study.name)}")


def figures(root: str, archive: str = "results") -> None:
    """Write the tables of the README and the docs from the records."""
    from netdesign.formats.text.files import write_text
    from netdesign.study.tables.doc_tables import stale_pages

    for path, text in stale_pages(Path(root), Path(archive)).items():
        write_text(path, text)


def rebuild(root: str, archive: str = "results") -> int:
    from netdesign.study.tables.archive import check_and_rebuild

    faults = list(check_and_rebuild(Path(root), Path(archive)))
    figures(root, archive)
    designs = len(list(Path(archive).glob("designs/*/*")))
    say("\n".join(faults) or f"Verified {designs} designs, and rebuilt the tables in {archive} from the run records.")
    return Exit.FAULT if faults else Exit.OK


_ALL: list[Callable[..., int | None]] = [fetch, generate, shuffle, stage, verify, table, page]
_ALL += [partial, demo, reproduce, publish, figures, rebuild]
_JOBS = {job.__name__: job for job in _ALL}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=_JOBS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    given = parser.parse_args()
    return guarded(lambda: _JOBS[given.job](*given.arguments) or Exit.OK)


if __name__ == "__main__":
    sys.exit(main())
