"""The pipeline's verification of a run."""

from pathlib import Path

from netdesign.formats.instance import read
from netdesign.formats.results.result_json import from_json, read_json, write_json
from netdesign.network.errors import InputError
from netdesign.network.verifier import verify


def verify_run(instance: Path, last_stage: Path, key: str, output: Path, model: str | None) -> None:
    """Write the run's result file: its last stage's, if the design passes; otherwise why it failed."""
    data = read_json(last_stage)
    data.pop("support", None)
    if "failure" not in data:
        try:
            result = from_json(data, str(last_stage))
            if result.status == "baseline":
                raise InputError("a baseline need keep no rule, so it is no answer of a method")
            if result.design is not None and not (verdict := verify(read(instance, model=model), result)).ok:
                raise InputError(f"the verifier refused the design: {verdict.violations[0]}")
        except InputError as error:
            data = {"failure": str(error), "machine": data.get("machine")}
    write_json({"run_key": key} | data, output)
