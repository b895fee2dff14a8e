"""Runs one stage of a method as a job of the pipeline."""

import traceback
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from netdesign.formats.instance import read
from netdesign.formats.results.result_json import from_json, read_json, to_json, write_json
from netdesign.network.errors import InputError
from netdesign.run.settings import check_settings
from netdesign.run.supervisor import Checkpoint, Hooks, WorkerError, run_stages
from netdesign.study.jobs.machine import describe_commit, describe_machine
from netdesign.study.jobs.outside import OutsideError, run_outside
from netdesign.study.planning.runs import OUTSIDE


def run_job(
    stage: str, order: Mapping[str, Any], instance: Path, before: Path | None, output: Path, hooks: Hooks
) -> None:
    """A method that fails leaves a file that says so, for the tables. An interrupted job leaves none."""
    earlier = None if before is None else read_json(before)
    if earlier is not None and "failure" in earlier:
        write_json(earlier, output)
        return
    network, commit = read(instance, model=order["model"] or None), describe_commit()
    network = replace(network, survive=order.get("survive", network.survive))
    try:
        if stage == OUTSIDE:
            checkpoint = Checkpoint(run_outside(order, instance, hooks.stop))
        else:
            keys = ("variant", "method", "solver", "time_limit", "iterations", "threads", "seed", "parameters")
            settings = check_settings(**{key: order[key] for key in keys}, gap=order["gap"] or 0.0)
            position = [item.name for item in settings.method.stages].index(stage)
            resumed = None if earlier is None else Checkpoint(from_json(earlier, str(before)), earlier["support"])
            checkpoint = run_stages(network, settings, [position], resumed, hooks=hooks)
        data = to_json(checkpoint.result) | {"support": checkpoint.support}
    except (WorkerError, OutsideError, InputError) as error:
        traceback.print_exc()
        data = {"failure": str(error).strip().splitlines()[-1]}
    if hooks.stop.is_set():
        raise KeyboardInterrupt
    write_json(data | {"machine": describe_machine(), "commit": commit}, output)
