"""Finds a network's tables among a folder's files or a workbook's sheets."""

from collections.abc import Collection, Sequence
from pathlib import PurePath

from netdesign.formats.advice.blanks import IncompleteError
from netdesign.formats.advice.columns import lines_to_paste
from netdesign.formats.sheets.cells import Row, tidy
from netdesign.formats.tables import gmns
from netdesign.formats.tables.found import MOST_NAMED, Part, Tables, node_names
from netdesign.formats.tables.link_terms import lacking_sizes
from netdesign.formats.tables.naming import Naming
from netdesign.formats.tables.schema import (
    GUIDE,
    READING_ORDER,
    REQUIRED_TABLES,
    SCHEMAS,
    TABLE_NAMES,
    Schema,
    folded,
    gives_way,
    near_miss,
)
from netdesign.formats.tables.sheet import NoHeaderError, Sheet
from netdesign.problem.errors import InputError, listing, warn

_COMMON_NAMES = ("scenarios", "supplies", "limits")
"""A workbook may well have a sheet of such a name that holds something else."""


def _lacks_sizes(tables: Tables, parts: Sequence[Part]) -> list[str]:
    arcs = tables.sheets.get("arcs")
    if arcs is None or "module_capacity" in arcs.columns or any(folded(part.stem) == "modules" for part in parts):
        return []
    missing = [column for column in ("fixed_cost", "capacity") if column not in arcs.columns]
    return [lacking_sizes(arcs, missing)] if missing and "modules" not in tables.sheets else []


def _absence(source: str, kind: str, schema: Schema, parts: Sequence[Part]) -> tuple[str, str]:
    """The message for a table that is not there, and the part that may hold it."""
    others = [part for part in parts if folded(part.stem) not in TABLE_NAMES and part.load is not None]
    near = [part.title for part in parts if near_miss(part.stem, (schema.name, *schema.aliases))]
    wanted = f"{schema.name}.csv" if kind == "file" else f"{kind} called {schema.name}"
    hint = f" Is it {near[0]}?" if near else ""
    hint += " `netdesign lanes` proposes links from the sites' coordinates." * (schema.name == "arcs" and not near)
    has = listing((part.title for part in parts), MOST_NAMED) or "nothing"
    guess = near[0] if near else others[0].title if len(others) == 1 else f"YOUR {kind.upper()}" * bool(others)
    return f"{source}: there is no {wanted}; it has {has}.{hint}", guess


def gather(
    source: str, kind: str, parts: Sequence[Part], naming: Naming, required: Sequence[str] = REQUIRED_TABLES
) -> Tables:
    """One refusal tells of all the tables and columns that were not found, with the lines that may mend it."""
    tables, faults, headers, guessed = Tables(kind=kind), list[str](), dict[str, Row](), dict[str, str]()
    for schema in map(naming.schema, READING_ORDER):
        schema = tables.extended(schema, naming.limits)
        nodes = node_names(tables.sheets.values()) if schema.name == "demands" else set()
        schema = gmns.keyed_by_id(schema) if gmns.is_gmns(tables.sheets) else schema
        try:
            found = _find(source, schema, _candidates(source, schema, parts, naming), nodes, schema.name in required)
        except NoHeaderError as error:
            faults.append(str(error))
            headers |= {} if error.header is None else {schema.name: error.header}
            continue
        naming.apply_to(schema.name, found and found[1], source)
        if found:
            tables.titles[schema.name], tables.sheets[schema.name] = found
        elif schema.name in required:
            message, guess = _absence(source, kind, schema, parts)
            guessed |= {schema.name: guess} if guess else {}
            faults.append(message)
    can_be_filled_in = not headers and "arcs" in tables.sheets and (kind == "table" or gmns.is_gmns(tables.sheets))
    if gmns.is_gmns(tables.sheets):
        gmns.settle(tables.sheets)
    if "arcs" in required and (lacking := _lacks_sizes(tables, parts)):
        faults, headers = lacking + faults, {"arcs": tables.sheets["arcs"].header} | headers
    if faults and can_be_filled_in:
        raise IncompleteError(source, faults, tables)
    if faults:
        raise InputError("\n".join(faults) + lines_to_paste(naming, headers, tables.sheets.get("arcs"), guessed))
    absent = [name for name in SCHEMAS if name not in tables.sheets]
    for part in parts:
        if part.title not in tables.titles.values() and part.title != GUIDE:
            tables.unused.append(part.title)
            if meant := near_miss(part.stem, absent):
                advice = f"name it {meant}.csv, and save it as text" if kind == "file" else f"name it {meant}"
                warn(f"{source}: the {kind} {part.title} is not used. Did you mean the table {meant}? Then {advice}")
    return tables


def _candidates(source: str, schema: Schema, parts: Sequence[Part], naming: Naming) -> list[tuple[Part, bool]]:
    """The parts that may hold the table, each with whether it may as well hold something else, as Costs may."""

    def is_called(part: Part, title: str) -> bool:
        names = (part.title, part.stem, PurePath(part.title).stem if part.title.lower() != part.stem else "")
        return tidy(title).casefold().split() in [tidy(name).casefold().split() for name in names if name]

    if (title := naming.tables.get(schema.name)) is not None:
        if named := [(part, False) for part in parts if part.load is not None and is_called(part, title)]:
            return named
        cause = f"which is not among {listing((part.title for part in parts), MOST_NAMED)}"
        if unfit := [part.title for part in parts if is_called(part, title)]:
            cause = f"but {unfit[0]} cannot hold a table: that takes a .csv, .tsv or .txt file, or a sheet of cells"
        naming.does_not_fit(schema.name, f"{source}: the table {schema.name} is to be {title!r}, {cause}")
    free = [
        part
        for part in parts
        if part.load is not None and not any(is_called(part, title) for title in naming.tables.values())
    ]
    own = [part for part in free if TABLE_NAMES.get(folded(part.stem)) == schema.name]
    own = [part for part in own if not gives_way(part.stem)] or own
    return [(part, folded(part.stem) != folded(schema.name) or schema.name in _COMMON_NAMES) for part in own]


def _find(
    source: str, schema: Schema, parts: Sequence[tuple[Part, bool]], nodes: Collection[str], is_required: bool
) -> tuple[str, Sheet] | None:
    found = []
    errors: list[InputError] = []
    for part, is_alias in parts:
        assert part.load is not None
        try:
            sheet = part.load(schema, nodes)
        except NoHeaderError as error:
            if not is_alias:
                raise
            errors.append(error)
            continue
        if is_alias and not _is_keyed(sheet):
            errors.append(InputError(f"{sheet.source}: no columns say for which arc and demand each cost is"))
        else:
            found.append((part.title, sheet))
    if len(found) > 1:
        raise InputError(f"{source}: both {found[0][0]} and {found[1][0]} could be the {schema.name}; remove one")
    if errors and not found:
        if is_required:
            raise errors[0]
        warn(f"{errors[0]}. So it is not taken as the table {schema.name}")
    return found[0] if found else None


def _is_keyed(sheet: Sheet) -> bool:
    keys = (("arc", "from"), ("commodity", "origin", "product"))
    return sheet.schema.name != "unit_costs" or all(sheet.columns.keys() & key for key in keys)
