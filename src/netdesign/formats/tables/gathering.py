"""Finds a network's tables among a folder's files or a workbook's sheets."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath

from netdesign.formats.doubts.columns import guessed_options
from netdesign.formats.options import FILE_NAME, Option, ReadOptions, lines_to_paste
from netdesign.formats.sheets.cells import Row, filled, period_text, plain_text, shown_text, tidy
from netdesign.formats.tables import gmns
from netdesign.formats.tables.blanks import IncompleteError
from netdesign.formats.tables.cleaning import apply_options, clean
from netdesign.formats.tables.found import MOST_NAMED, NoHeaderError, Part, Tables
from netdesign.formats.tables.history import derived_sheet
from netdesign.formats.tables.link_terms import fill_unneeded_terms, lacking_sizes
from netdesign.formats.tables.schema import (
    GUIDE,
    REQUIRED_TABLES,
    SCHEMAS,
    TABLE_NAMES,
    Schema,
    extended,
    folded,
    gives_way,
    is_near,
)
from netdesign.formats.tables.sheet import Sheet
from netdesign.network.errors import InputError, listing, note
from netdesign.network.names import spelling

_LAST = ("modules", "unit_costs", "scenarios", "rates", "history")
_ORDER = ("periods", "limits", "arcs", "nodes", "supplies", "demands", "arcs", "demands", *_LAST)
"""A matrix shows only once its nodes are known from other tables, so two tables get a second try."""
_MATRIX_NAMES = ("cost", "costs", "distance", "distances")
"""Where there is no table of arcs, a matrix of such a name is one."""


def schema_after(tables: Tables, table: str, options: ReadOptions, labels: Iterable[str] = ()) -> Schema:
    """The table's schema, with what the options and the tables read so far tell. `labels` may be nodes too."""

    def names(*tables_and_columns: tuple[str, str]) -> list[str]:
        sheets = ((tables.sheets[own], column) for own, column in tables_and_columns if own in tables.sheets)
        cells = (cell for sheet, column in sheets for cell in sheet.cells(column).distinct if cell != "")
        return list(dict.fromkeys(str(text(cell)) for cell in cells for text in (shown_text, plain_text)))

    measures = {folded(name): name for name in reversed([*names(("limits", "measure")), *options.limits])}
    schema = extended(SCHEMAS[table], reversed(measures.values()), "supplies" in tables.sheets)
    given = {key.partition(".")[2]: text for key, text in options.columns.items() if key.startswith(f"{table}.")}
    if table == "nodes" and gmns.is_gmns(tables.sheets):
        given.setdefault("name", "node_id")  # its `name` is only a label, which may repeat or be empty
    nodes = {*map(spelling, (*names(*((own, end) for own in SCHEMAS for end in SCHEMAS[own].ends)), *labels))}
    products = {folded(name): name for name in names(("supplies", "product"))}
    listed = tables.sheets["periods"].cells("name").distinct if "periods" in tables.sheets else ()
    periods = {spelling(str(period_text(cell))) for cell in listed}
    return schema._replace(given=given, nodes=nodes, products=products, periods=periods)


def gather(
    source: str, kind: str, parts: Sequence[Part], options: ReadOptions, required: Sequence[str] = REQUIRED_TABLES
) -> Tables:
    """One refusal tells of all the tables and columns that were not found, with the lines that may mend it."""
    tables, errors, labels = Tables(kind), dict[str, NoHeaderError](), list[str]()
    for table in _ORDER:
        if table in tables.sheets or not (candidates := _candidates(source, table, parts, options, tables)):
            continue
        stands_in = table == "history" and "demands" in required and "demands" not in (*tables.sheets, *errors)
        try:
            schema = schema_after(tables, table, options, labels)
            found = _find(source, schema, candidates, options, table in required or stands_in)
        except NoHeaderError as error:
            errors[table] = error
            labels += [shown_text(cells[0]) for row in error.rows if len(cells := filled(row.cells)) > 2][1:]
            continue
        if found:
            errors.pop(table, None)
            tables.titles[table], tables.sheets[table] = found
    clean(tables.sheets, options)
    apply_options(source, tables.sheets, options, errors.keys())
    if gmns.is_gmns(tables.sheets):
        gmns.settle(tables.sheets, parts)
    fill_unneeded_terms(tables.sheets)
    if "history" in tables.sheets and "demands" not in (*tables.sheets, *errors):
        tables.sheets["demands"] = derived_sheet(tables.sheets["history"], "demands", ("destination", "demand"), [])
    _refuse_if_incomplete(source, tables, parts, options, errors, required)
    unused = [part for part in parts if part.title not in (*tables.titles.values(), GUIDE)]
    tables.unused = [part.title for part in unused]
    for part in (part for part in unused if part.load and folded(part.stem) not in TABLE_NAMES):
        for table in (own for own in SCHEMAS if own not in tables.sheets and is_near(part.stem, own)):
            if _load(part, schema_after(tables, table, options))[0] is not None:
                cause = f"{source}: the {kind} {part.title} is not read, but has the columns of the table {table}"
                meant = {f"it is the table {table}": [("table", table, part.title)]}
                options.ask(part.stem, cause, {"unused": "it does not matter"}, meant)
    options.refuse_doubts()
    return tables


def _refuse_if_incomplete(
    source: str,
    tables: Tables,
    parts: Sequence[Part],
    options: ReadOptions,
    errors: dict[str, NoHeaderError],
    required: Sequence[str],
) -> None:
    faults, arcs = list(map(str, errors.values())), tables.sheets.get("arcs")
    headers: dict[str, Row] = {table: error.header for table, error in errors.items()}
    guesses: list[Option] = []
    for table in (own for own in required if own not in (*tables.sheets, *errors)):
        others = [part.title for part in parts if folded(part.stem) not in TABLE_NAMES and part.load is not None]
        names = (table, *SCHEMAS[table].aliases)
        near = [part.title for part in parts if any(is_near(part.stem, name) for name in names)]
        hint = f" Is it {near[0]}?" if near else " `netdesign lanes` proposes links from the sites' coordinates."
        wanted = f"{table}.csv" if tables.kind == "file" else f"{tables.kind} called {table}"
        has = listing((part.title for part in parts), MOST_NAMED) or "nothing"
        faults.append(f"{source}: there is no {wanted}; it has {has}.{hint if near or table == 'arcs' else ''}")
        if near or others:
            is_clear = near or len(others) == 1
            guesses.append(("table", table, (near or others)[0] if is_clear else f"YOUR {tables.kind.upper()}"))
    has_modules = "modules" in (*tables.sheets, *errors) or (arcs is not None and "module_capacity" in arcs.columns)
    if arcs is not None and "arcs" in required and not has_modules and (lack := lacking_sizes(arcs, may_be_free=True)):
        faults, headers = [lack, *faults], {"arcs": arcs.header} | headers
    if faults and not errors and arcs is not None and arcs.origin.is_foreign:
        raise IncompleteError(source, faults, tables)
    for table, header in headers.items():
        guesses += guessed_options(schema_after(tables, table, options), header)
    if guesses and arcs is not None and "supplies" not in tables.sheets and _is_listed_once(arcs):
        guesses.append(("value", "arcs.two_way", "yes"))
        faults.append("No link is listed in both directions, hence two_way. Leave that out if they are one-way.")
    if guesses:
        faults += [f"If these guesses are right, add the options, or the lines to {FILE_NAME} beside the data:"]
        faults += lines_to_paste(guesses)
    if faults:
        raise InputError("\n".join(faults))


def _is_listed_once(arcs: Sheet) -> bool:
    pairs = set(zip(arcs.texts("from"), arcs.texts("to"), strict=True))
    return not arcs.says("two_way", "directed") and len(pairs) > 2 and not any(pair[::-1] in pairs for pair in pairs)


def _candidates(source: str, table: str, parts: Sequence[Part], options: ReadOptions, tables: Tables) -> list[Part]:
    def is_called(part: Part, title: str) -> bool:
        names = (part.title, part.stem, PurePath(part.title).stem if part.title.lower() != part.stem else "")
        return tidy(title).casefold().split() in [tidy(name).casefold().split() for name in names if name]

    if (title := options.tables.get(table)) is not None:
        if named := [part._replace(stem=table) for part in parts if part.load is not None and is_called(part, title)]:
            return named
        cause = f"which is not among {listing((part.title for part in parts), MOST_NAMED)}"
        if unfit := [part.title for part in parts if is_called(part, title)]:
            cause = f"but {unfit[0]} cannot hold a table: that takes a .csv, .tsv or .txt file, or a sheet of cells"
        options.does_not_fit(table, f"{source}: the table {table} is to be {options.tables.pop(table)!r}, {cause}")
    free = [part for part in parts if part.load and not any(is_called(part, own) for own in options.tables.values())]
    free = [part for part in free if part.title != tables.titles.get("arcs")]
    own = [part for part in free if TABLE_NAMES.get(folded(part.stem)) == table]
    matrices = [part for part in free if table == "arcs" and folded(part.stem) in _MATRIX_NAMES]
    return [part for part in own if not gives_way(part.stem)] or own or matrices


def _load(part: Part, schema: Schema) -> tuple[Sheet | None, NoHeaderError | None]:
    assert part.load is not None
    try:
        return part.load(schema), None
    except NoHeaderError as error:
        return None, error


def _find(
    source: str, schema: Schema, parts: Sequence[Part], options: ReadOptions, is_required: bool
) -> tuple[str, Sheet] | None:
    """A part that lacks the table's header may hold something else, unless it has the table's own name or its nodes."""
    loaded = {part: _load(part, schema) for part in parts}
    found = [(part.title, sheet) for part, (sheet, _) in loaded.items() if sheet is not None]
    if len(found) > 1:
        raise InputError(f"{source}: both {found[0][0]} and {found[1][0]} could be the {schema.name}; remove one")
    for part, (_, error) in loaded.items():
        if error is None or found:
            continue
        if is_required or schema.name in options.tables:
            raise error
        names = {spelling(shown_text(cell)) for row in error.rows for cell in row.cells if isinstance(cell, str)}
        is_other_word = folded(part.stem) != folded(schema.name) or schema.name == "history"  # as of a file's versions
        if is_other_word and len(names.intersection(schema.nodes)) < 2:
            note(f"{error} So it is not taken as the table {schema.name}")
        else:
            guesses = {"these guesses are right": own} if (own := guessed_options(schema, error.header)) else {}
            options.ask(part.stem, str(error).rstrip("."), {"unused": "it holds something else"}, guesses)
    return found[0] if found else None
