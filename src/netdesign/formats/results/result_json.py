"""The result file."""

import json
import math
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.files import PathLike, write_text
from netdesign.formats.text.numbers import shortened
from netdesign.network.design import NO_SUPPLY, Departure, Design, HubPurchase, Purchase, Route, Unserved, failure_of
from netdesign.network.errors import InputError
from netdesign.network.result import FORMAT_VERSION, STATUSES, Improvement, Link, ModuleKind, Result, Site, Source
from netdesign.network.rules import survive_text

_ONLY_IF_SET = {"step_objectives", "safety_net", "kept", "scenario_measures", "unopened_links", "unopened_sources"}
_ONLY_IF_SET |= {"change_cost", "holding_cost", "periods", "period", "departures"}
_ONLY_IF_SET |= {"cost_lines", "recorded_costs", "broken_rules"}
_OF_A_PERIOD = (
    "period weight objective fixed_cost flow_cost penalty_cost change_cost holding_cost measures scenario_measures "
    "links unopened_links hub_names sites sources unopened_sources open_arcs modules open_hubs hub_modules "
    "open_supplies unserved routes"
)
_LINK_KEYS = {"start": "from", "end": "to"}
_OWNERS = {"links": Link, "unopened_links": Link, "sites": Site}
_LISTS: dict[str, Any] = {"routes": Route, "modules": Purchase, "hub_modules": HubPurchase, "unserved": Unserved}
_LISTS |= {"history": Improvement, "sources": Source, "unopened_sources": Source, "departures": Departure}


class StoredSize(NamedTuple):
    """So many modules of one kind. No capacity is an unlimited one. Formats 1 to 3 have no name, cost or fleet."""

    count: float  # type: ignore[assignment]
    capacity: float | None = None
    name: str = ""
    cost: float | None = None
    fleet: str = ""


def _owner_json(owner: Link | Site) -> dict[str, Any]:
    sizes = [{"capacity": size if size < math.inf else None, "count": _count(count)} for size, count in owner.modules]
    sizes = [size | kind._asdict() for size, kind in zip(sizes, owner.kinds, strict=True)] if owner.kinds else sizes
    data = {_LINK_KEYS.get(key, key): value for key, value in owner._asdict().items() if key != "kinds"}
    return data | {"modules": sizes}


def _count(count: float) -> float:
    return int(count) if float(count).is_integer() else count


def _set_keys(item: Any) -> dict[str, Any]:
    """Of a route or an unserved amount."""
    pairs = item._asdict().items()
    return {
        key: value
        for key, value in pairs
        if (value not in ("", ()) or key == "arcs") and (key, value) != ("supply", NO_SUPPLY)
    }


def to_json(result: Result) -> dict[str, Any]:
    names = (item.name for item in fields(result) if item.name not in ("design", "format_version", "nodes_left"))
    data = {"format_version": FORMAT_VERSION} | {name: getattr(result, name) for name in names}
    data |= {
        # JSON has no infinity; `--set` reads the text back.
        "parameters": {name: "inf" if value == math.inf else value for name, value in result.parameters.items()},
        "history": [entry._asdict() for entry in result.history],
        "links": list(map(_owner_json, result.links)),
        "unopened_links": list(map(_owner_json, result.unopened_links)),
        "sites": list(map(_owner_json, result.sites)),
        "sources": [source._asdict() for source in result.sources],
        "unopened_sources": [source._asdict() for source in result.unopened_sources],
        "open_arcs": result.open_arcs,
        "modules": [item._replace(count=_count(item.count))._asdict() for item in result.modules],
        "open_hubs": result.open_hubs,
        "hub_modules": [item._replace(count=_count(item.count))._asdict() for item in result.hub_modules],
        "open_supplies": result.open_supplies,
        "unserved": list(map(_set_keys, result.unserved)),
        "departures": [item._replace(count=_count(item.count))._asdict() for item in result.departures],
        "routes": list(map(_set_keys, result.routes)),
        "periods": [
            {key: own[key] for key in _OF_A_PERIOD.split() if key in own} for own in map(to_json, result.periods)
        ],
    }
    unset = [key for key in _ONLY_IF_SET if not data[key]]
    unset += ["new_spending"] if result.new_spending is None else []
    unset += [] if result.period else ["weight"]
    return {key: value for key, value in data.items() if key not in unset}


@cache
def _validator(kind: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter  # slow to import, and writing does without it

    return TypeAdapter(tuple[kind], config=ConfigDict(allow_inf_nan=False))


def _valid(kind: Any, value: Any, source: str, *place: str) -> Any:
    """The value as this type."""
    try:
        return _validator(kind).validate_python((value,))[0]
    except ValueError as error:
        fault = error.errors()[0]  # type: ignore[attr-defined]
        where = ".".join(map(str, (*place, *fault["loc"][1:])))
        raise InputError(f"{source}: {where}: {fault['msg']}") from None


def _listed(kind: Any, items: Any, source: str, place: str) -> tuple[Any, ...]:
    """Named tuples from a list of objects. An unknown key is passed over, and null stands for the default."""
    known = (
        {name: own.get(name) for name in kind._fields if own.get(name) is not None or name not in kind._field_defaults}
        for own in _valid(list[dict[str, Any]], items or [], source, place)
    )
    return tuple(_valid(list[kind], list(known), source, place))


def _owners(kind: Any, items: Any, source: str, place: str) -> Iterator[Any]:
    """The links or the sites, whose modules are stored together with their kinds."""
    items = _valid(list[dict[str, Any]], items or [], source, place)
    plain = [own | {field: own.get(key) for field, key in _LINK_KEYS.items()} | {"modules": ()} for own in items]
    for position, owner in enumerate(_listed(kind, plain, source, place)):
        sizes = _listed(StoredSize, items[position].get("modules"), source, f"{place}.{position}.modules")
        yield owner._replace(
            modules=tuple((size.capacity or math.inf, size.count) for size in sizes),
            kinds=tuple(ModuleKind(size.name, size.cost, size.fleet) for size in sizes if size.cost is not None),
        )


def from_json(data: Any, source: str) -> Result:
    if not isinstance(data, dict) or "format_version" not in data:
        raise InputError(f"{source}: not a result file: it has no format_version")
    if (version := data["format_version"]) not in range(1, FORMAT_VERSION + 1):
        cause = f"format_version is {shortened(repr(version))}, and this netdesign reads 1 to {FORMAT_VERSION}"
        raise InputError(f"{source}: {cause}; a newer release may read it")
    given = {"rules_of_format": version, "method": "unknown", "open_arcs": []}
    given |= {
        key: value for key, value in data.items() if value is not None and key not in (*_OWNERS, "design", "periods")
    }
    given |= {key: _listed(kind, data.get(key), source, key) for key, kind in _LISTS.items()}
    owners: dict[str, Any] = {key: tuple(_owners(kind, data.get(key), source, key)) for key, kind in _OWNERS.items()}
    result: Result = _valid(Result, given, source)
    design: Design = _valid(Design, given, source)
    if result.status not in STATUSES:
        raise InputError(f"{source}: status is {shortened(result.status)!r}, not one of {', '.join(STATUSES)}")
    failures = {failure.kind for state in {route.state for route in design.routes} if (failure := failure_of(state))}
    try:
        survive = survive_text(given.get("survive", failures))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if result.objective is None and (result.status in ("optimal", "feasible", "baseline") or design.routes):
        raise InputError(f"{source}: objective is missing")
    parameters = {name: math.inf if value == "inf" else value for name, value in result.parameters.items()}
    common = {"format_version": version, "variant": result.variant, "method": result.method, "survive": survive}
    periods = tuple(
        from_json(own | common | {"status": "feasible", "periods": None}, f"{source}, periods.{position}")
        for position, own in enumerate(_valid(list[dict[str, Any]], data.get("periods") or [], source, "periods"))
    )
    design = replace(design, periods=tuple(own.design for own in periods if own.design is not None))
    stored = None if result.objective is None else design
    return replace(result, design=stored, periods=periods, survive=survive, parameters=parameters, **owners)


def read_json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid JSON: nested too deeply, or a number is too long") from None


def write_json(data: dict[str, Any], path: Path) -> None:
    """Writes one key a line, and one line for each entry of a list of objects."""

    def dump(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        if isinstance(value, dict) and "routes" in value:  # a period
            return "{" + ",\n  ".join(f"{dump(key)}: {dump(own)}" for key, own in value.items()) + "}"
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    write_text(path, "{\n" + ",\n".join(f" {dump(key)}: {dump(value)}" for key, value in data.items()) + "\n}\n")


def read_result(path: PathLike) -> Result:
    return from_json(read_json(Path(path)), str(path))


def write_result(result: Result, path: PathLike) -> None:
    write_json(to_json(result), Path(path))
