"""Checks a study's config against the schema, with errors that name the key."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from netdesign.network.errors import InputError, refuse, suggestion


def read_config(path: Path) -> Any:
    try:
        return yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None


def check_config(config: Mapping[str, Any], schema_path: Path) -> None:
    errors = list(jsonschema.Draft202012Validator(read_config(schema_path)).iter_errors(config))
    # A misspelt key is also a missing one, and the misspelling is the better message.
    errors.sort(key=lambda error: error.validator != "additionalProperties")
    refuse([_message(error) for error in errors])


def _message(error: Any) -> str:
    place = ".".join(map(str, ["config", *error.absolute_path]))
    if error.validator != "additionalProperties":
        return f"{place}: {error.message}"
    known = list(error.schema["properties"])
    unknown = next(str(key) for key in error.instance if key not in known)
    return f"{place}: unknown key {unknown!r}.{suggestion(unknown, known)} The keys are {', '.join(known)}"
