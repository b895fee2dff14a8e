"""The result file."""

import json
import math
from dataclasses import fields
from pathlib import Path
from typing import Any

from netdesign.formats.text.decoding import ReadOptions, read_text
from netdesign.formats.text.files import PathLike, write_text
from netdesign.formats.text.numbers import shortened
from netdesign.problem.design import NO_SUPPLY, Design, HubPurchase, Purchase, Route, Unserved, failure_of
from netdesign.problem.errors import InputError
from netdesign.problem.result import FORMAT_VERSION, STATUSES, Improvement, Link, ModuleKind, Result, Site, Source
from netdesign.problem.rules import survive_text
from netdesign.problem.variant import Variant

# A shape is a type, a list of one shape, a dict of named shapes, {str: shape}, or (shape, None) for an optional one.
_ROUTE = {"commodity": int, "arcs": [int], "flow": float}
_LINK = {"arc": int, "from": str, "to": str, "name": str, "twin": int, "fixed_cost": float, "load": float}
_IMPROVEMENT = {"seconds": float, "objective": (float, None), "lower_bound": (float, None), "step": str}
_OPTIONAL = {
    **dict.fromkeys(("method", "reason", "checksum", "solver", "safety_net"), str),
    **dict.fromkeys(("objective", "lower_bound", "seconds", "fixed_cost", "flow_cost"), float),
    **dict.fromkeys(("time_limit", "peak_memory_mb"), float),
    **dict.fromkeys(("seed", "threads", "iterations"), int),
    "interrupted": bool,
    "kept": bool,
    "notes": [str],
    "parameters": dict,
    "versions": {str: str},
    "step_seconds": {str: float},
    "step_objectives": {str: float},
    "history": [_IMPROVEMENT],
    "links": [_LINK],
    "open_arcs": [int],
    "routes": [_ROUTE],
}
_RESULT = {"variant": str, "status": str} | {key: (shape, None) for key, shape in _OPTIONAL.items()}
_LINK_2 = _LINK | {
    "two_way": (bool, None),
    "load_back": (float, None),
    "modules": ([{"capacity": (float, None), "count": float}], None),
}
_RESULT_2 = _RESULT | {"links": ([_LINK_2], None), "modules": [{"arc": int, "module": int, "count": float}]}
_RESULT_2 |= {
    "routes": ([_ROUTE | {"state": (str, None), "scenario": (str, None)}], None),
    "open_hubs": ([int], None),
    "hub_names": ([str], None),
    "unserved": ([{"commodity": int, "amount": float, "scenario": (str, None)}], None),
    "penalty_cost": (float, None),
    "survive": (str, None),
}
_SITE = {"node": int, "name": str, "type": str, "fixed_cost": float, "load": float, "modules": _LINK_2["modules"]}
_RESULT_2 |= {"new_spending": (float, None), "sites": ([_SITE], None)}
_SOURCE = {"supply": int, "node": str, "product": str, "twin": int, "load": float}
_RESULT_3 = _RESULT_2 | {
    "routes": ([_ROUTE | {"state": (str, None), "scenario": (str, None), "supply": (int, None)}], None),
    "modules": (_RESULT_2["modules"], None),
    "hub_modules": ([{"node": int, "module": int, "count": float}], None),
    "open_supplies": ([int], None),
    "measures": ({str: float}, None),
    "sources": ([_SOURCE], None),
}
_SIZE = {"capacity": (float, None), "count": float, "name": (str, None), "cost": (float, None), "fleet": (str, None)}
_TERMS = {"build": (str, None), "price": (str, None)}
_LINKS = [_LINK_2 | _TERMS | {"modules": ([_SIZE], None)}], None
_SOURCES = [_SOURCE | _TERMS], None
_RESULT_4 = _RESULT_3 | {
    "rules_of_format": (int, None),
    "links": _LINKS,
    "unopened_links": _LINKS,
    "sites": ([_SITE | {"modules": ([_SIZE], None)}], None),
    "sources": _SOURCES,
    "unopened_sources": _SOURCES,
    "scenario_measures": ({str: {str: float}}, None),
}
_SHAPES: dict[int, Any] = {1: _RESULT | {"new_spending": (float, None)}, 2: _RESULT_2, 3: _RESULT_3, 4: _RESULT_4}
_ONLY_IF_SET = ("step_objectives", "safety_net", "kept", "scenario_measures", "unopened_links", "unopened_sources")
_KINDS: dict[type, str] = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
_KINDS |= {list: "a list", dict: "an object"}


def _sizes_json(owner: Link | Site) -> list[dict[str, Any]]:
    sizes = [{"capacity": size if size < math.inf else None, "count": _count(count)} for size, count in owner.modules]
    return [size | kind._asdict() for size, kind in zip(sizes, owner.kinds, strict=True)] if owner.kinds else sizes


def _sizes(data: dict[str, Any]) -> dict[str, Any]:
    """The `modules` and the `kinds` of a link or a site."""
    items = data.get("modules") or ()
    has_kinds = all(item.get("cost") is not None for item in items)
    return {
        "modules": tuple((item["capacity"] or math.inf, item["count"]) for item in items),
        "kinds": tuple(ModuleKind(own["name"] or "", own["cost"], own["fleet"] or "") for own in items if has_kinds),
    }


def _terms(data: dict[str, Any]) -> dict[str, Any]:
    return {key: data.get(key) or "" for key in _TERMS}


def _link_json(link: Link) -> dict[str, Any]:
    data = dict(zip(_LINK_2, link, strict=False))
    return data | {"modules": _sizes_json(link), "build": link.build, "price": link.price}


def _link(data: dict[str, Any]) -> Link:
    ways: dict[str, Any] = {"two_way": bool(data.get("two_way")), "load_back": data.get("load_back") or 0.0}
    return Link(*(data[key] for key in _LINK))._replace(**ways | _sizes(data) | _terms(data))


def _count(count: float) -> float:
    return int(count) if float(count).is_integer() else count


def _set_keys(item: Any) -> dict[str, Any]:
    """Of a route or an unserved amount."""
    return {
        key: value for key, value in item._asdict().items() if value != "" and (key, value) != ("supply", NO_SUPPLY)
    }


def to_json(result: Result) -> dict[str, Any]:
    data = {"format_version": FORMAT_VERSION} | {
        item.name: getattr(result, item.name)
        for item in fields(result)
        if item.name not in ("design", "format_version", "nodes_left")
    }
    data |= {
        # JSON has no infinity; `--set` reads the text back.
        "parameters": {name: "inf" if value == math.inf else value for name, value in result.parameters.items()},
        "history": [entry._asdict() for entry in result.history],
        "links": list(map(_link_json, result.links)),
        "unopened_links": list(map(_link_json, result.unopened_links)),
        "sites": [dict(zip(_SITE, site, strict=False)) | {"modules": _sizes_json(site)} for site in result.sites],
        "sources": [source._asdict() for source in result.sources],
        "unopened_sources": [source._asdict() for source in result.unopened_sources],
        "open_arcs": result.open_arcs,
        "modules": [item._replace(count=_count(item.count))._asdict() for item in result.modules],
        "open_hubs": result.open_hubs,
        "hub_modules": [item._replace(count=_count(item.count))._asdict() for item in result.hub_modules],
        "open_supplies": result.open_supplies,
        "unserved": list(map(_set_keys, result.unserved)),
        "routes": list(map(_set_keys, result.routes)),
    }
    unset = [key for key in _ONLY_IF_SET if not data[key]] + ["new_spending"] * (result.new_spending is None)
    return {key: value for key, value in data.items() if key not in unset}


def _design(given: dict[str, Any]) -> Design:
    """Takes its keys out of `given`."""
    routes = tuple(
        Route(
            own["commodity"],
            tuple(own["arcs"]),
            own["flow"],
            own.get("state") or "",
            own.get("scenario") or "",
            NO_SUPPLY if own.get("supply") is None else own["supply"],
        )
        for own in given.pop("routes", [])
    )
    modules = tuple(Purchase(**item) for item in given.pop("modules", []))
    unserved = tuple(
        Unserved(item["commodity"], item["amount"], item["scenario"] or "") for item in given.pop("unserved", [])
    )
    sizes = tuple(HubPurchase(**item) for item in given.pop("hub_modules", []))
    hubs, supplies = (tuple(given.pop(key, [])) for key in ("open_hubs", "open_supplies"))
    return Design(tuple(given.pop("open_arcs", [])), routes, modules, hubs, unserved, sizes, supplies)


def from_json(data: Any, source: str) -> Result:
    if not isinstance(data, dict) or "format_version" not in data:
        raise InputError(f"{source}: not a result file: it has no format_version")
    if (version := data["format_version"]) not in tuple(_SHAPES):
        raise InputError(
            f"{source}: format_version is {shortened(repr(version))}, "
            f"and this netdesign reads 1 to {FORMAT_VERSION}; a newer release may read it"
        )
    checked = _checked(data, _SHAPES[version], source, "")
    given = {key: value for key, value in checked.items() if value is not None}
    given = {"rules_of_format": int(version)} | given | {"format_version": int(version)}
    for key, known in (("variant", tuple(Variant)), ("status", STATUSES)):
        if given[key] not in known:
            raise InputError(f"{source}: {key} is {shortened(given[key])!r}, not one of {', '.join(known)}")
    design = _design(given)
    kinds = {failure.kind for state in {route.state for route in design.routes} if (failure := failure_of(state))}
    try:
        given["survive"] = survive_text(given.get("survive", kinds))
    except InputError:
        raise InputError(
            f"{source}: survive is {shortened(given['survive'])!r}, not one of none, links, hubs, risks"
        ) from None
    if "objective" not in given and (given["status"] in ("optimal", "feasible") or design.routes):
        raise InputError(f"{source}: objective is missing")
    given |= {
        "variant": Variant(given["variant"]),
        "method": given.get("method", "unknown"),
        "design": design if "objective" in given else None,
        "hub_names": tuple(given.get("hub_names", [])),
        "notes": tuple(given.get("notes", [])),
        "parameters": {
            name: math.inf if value == "inf" else value for name, value in given.get("parameters", {}).items()
        },
        "history": tuple(Improvement(**entry) for entry in given.get("history", [])),
        "sites": tuple(Site(**site | _sizes(site)) for site in given.get("sites", [])),
    }
    for key in ("links", "unopened_links"):
        given[key] = tuple(map(_link, given.get(key, [])))
    for key in ("sources", "unopened_sources"):
        given[key] = tuple(Source(*(own[name] for name in _SOURCE), **_terms(own)) for own in given.get(key, []))
    return Result(**given)


def _checked(value: Any, shape: Any, source: str, place: str) -> Any:
    """The value without unknown keys, if it has the shape."""
    if isinstance(shape, tuple):
        return None if value is None else _checked(value, shape[0], source, place)
    kind = shape if isinstance(shape, type) else type(shape)
    if kind is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    if kind is int and type(value) is float and value.is_integer():  # some languages write 4 as 4.0
        value = int(value)
    matches = type(value) is kind
    if not matches or (kind is float and not math.isfinite(value)):
        found = "missing" if value is None else f"{shortened(json.dumps(value))}, not {_KINDS[kind]}"
        raise InputError(f"{source}: {place.lstrip('.')} is {found}")
    if isinstance(shape, list):
        return [_checked(item, shape[0], source, f"{place}[{index}]") for index, item in enumerate(value)]
    if isinstance(shape, dict):
        shapes = dict.fromkeys(value, shape[str]) if str in shape else shape
        return {key: _checked(value.get(key), inner, source, f"{place}.{key}") for key, inner in shapes.items()}
    return value


def read_json(path: Path) -> Any:
    text = read_text(path, ReadOptions())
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
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    write_text(path, "{\n" + ",\n".join(f" {dump(key)}: {dump(value)}" for key, value in data.items()) + "\n}\n")


def read_result(path: PathLike) -> Result:
    return from_json(read_json(Path(path)), str(path))


def write_result(result: Result, path: PathLike) -> None:
    write_json(to_json(result), Path(path))
