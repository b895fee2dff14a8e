"""The tables of a network's files: their declared columns, those that only files have, and how headings are matched."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from netdesign.network.columns import (
    AMOUNT,
    COST,
    LINK,
    NODE,
    PERIOD,
    PRODUCT,
    RATE,
    YES_OR_NO,
    Column,
    Kind,
    columns_of,
)
from netdesign.network.history import Movement
from netdesign.network.measures import Limit
from netdesign.network.modules import HubModule, Module
from netdesign.network.periods import Period
from netdesign.network.rates import Rate
from netdesign.network.rules import Scenario
from netdesign.network.supplies import Supply
from netdesign.network.tables import ArcTable, DemandTable, NodeTable


class Schema(NamedTuple):
    """One table. Its header must have the `required` columns. The size limit of `counts` holds for its rows.

    A reader adds what it knows: the headings that the user has `given`, and the `nodes`, `products` and `periods`.
    """

    name: str
    columns: Mapping[str, Column]
    required: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    counts: str | None = None
    given: Mapping[str, str] = {}
    nodes: Collection[str] = ()
    products: Mapping[str, str] = {}
    periods: Collection[str] = ()

    @property
    def ends(self) -> list[str]:
        """The columns that name nodes."""
        return [name for name, own in self.columns.items() if own.kind == NODE]

    def headings(self, column: str) -> list[str]:
        return _folded_words(column, self.columns[column].also)


def _columns(table: Any, *others: Column) -> dict[str, Column]:
    return (columns_of(table) if table else {}) | {own.name: own for own in others}


_VEHICLE = "(truck|lorry|vehicle|trip|trailer|wagon|train|container|ship|vessel|flight|module|wavelength|card)"
_MONEY = "(cost|price|rate|fee|tariff)"
_LOAD_LIKE = f"^(?!.*{_MONEY}).*(per{_VEHICLE}|{_VEHICLE}(capacity|size|load))"
_COST_LIKE = f"{_MONEY}.*{_VEHICLE}|{_VEHICLE}.*{_MONEY}"
_PLACE = Kind(0.0, "place")
_ENDS = Column(NODE, "One end of the link.", "from"), Column(NODE, "Its other end.", "to")
_PERIOD = Column(PERIOD, "The row overrides the one without a period, cell by cell. Empty: every period.", "period")
_OF_LIMITS = _PERIOD._replace(help=f"{_PERIOD.help} all: the sum over the periods.")
_ARCS = _columns(
    ArcTable,
    _PERIOD,
    Column(AMOUNT, "What one module holds, such as a truck.", "module_capacity", like=_LOAD_LIKE),
    Column(COST, "The cost of one.", "module_cost", like=_COST_LIKE, is_measured=True),
    Column(columns_of(Module)["max_count"].kind, "The most modules on the link.", "max_modules"),
    Column(PRODUCT, "Rows that differ only in it and in their rates are one link, for those products.", "product"),
    Column(YES_OR_NO._replace(empty=1), "The opposite of two_way, where that is empty.", "directed", like="oneway"),
    Column(YES_OR_NO, "yes: a two-way link of its own, though another is listed the other way.", "separate"),
)
_NODES = _columns(
    NodeTable,
    _PERIOD,
    Column(_PLACE, "In degrees east, for the map.", "longitude", also="lon lng long"),
    Column(_PLACE, "In degrees north.", "latitude", also="lat"),
    Column(_PLACE, "In place of longitude, for a plain drawing.", "x", also="x_coord"),
    Column(_PLACE, "In place of latitude.", "y", also="y_coord"),
)
_UNIT_COSTS = _columns(
    None,
    Column(LINK, "The link's name, where its ends do not tell it apart.", "arc"),
    *_ENDS,
    Column(Kind("", names="demands"), "The demand's name, where its ends do not tell it apart.", "commodity", "demand"),
    Column(NODE, "Where the demand starts.", "origin"),
    Column(NODE, "Where it ends.", "destination"),
    Column(PRODUCT, "In place of one demand: all those for this product.", "product"),
    Column(RATE, "In place of the link's own. inf bars the demand from the link.", "unit_cost", is_measured=True),
)
DEMAND_COLUMNS = ("origin", "destination", "demand")
SCHEMAS = {
    schema.name: schema
    for schema in (
        Schema("limits", _columns(Limit, _OF_LIMITS), ("measure",)),
        Schema("arcs", _ARCS, ("from", "to"), ("links", "lanes", "edges", "link"), "arcs"),
        Schema("nodes", _NODES, ("name",), ("sites", "locations", "node"), "nodes"),
        Schema("supplies", _columns(Supply, _PERIOD), ("node",), ("supply",), "arcs"),
        Schema("demands", _columns(DemandTable), DEMAND_COLUMNS, ("flows", "demand"), "commodities"),
        Schema(
            "modules",
            _columns(Module, *_ENDS, columns_of(HubModule)["node"], _PERIOD),
            ("capacity", "cost"),
            ("module",),
        ),
        Schema("unit_costs", _UNIT_COSTS, ("unit_cost",), ("costs", "unit_cost")),
        Schema("scenarios", _columns(Scenario), ("name", "weight"), ("scenario",)),
        Schema("periods", _columns(Period), ("name",), counts="periods"),
        Schema("rates", _columns(Rate, *_ENDS), ("min_quantity", "unit_cost"), ("tariffs",)),
        Schema("history", _columns(Movement), ("from", "to", "quantity"), ("shipments",)),
    )
}
GUIDE = "About netdesign"
"""The template's sheet of explanations."""
REQUIRED_TABLES = ("arcs", "demands")
ARC_AMOUNTS = ("fixed_cost", "unit_cost", "capacity")
MODULE_COLUMNS = ("module_capacity", "module_cost", "max_modules")


def folded(name: object) -> str:
    """A heading without case, punctuation and a unit in brackets: `Fixed Cost (EUR)` is `fixedcost`."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", unicodedata.normalize("NFKC", str(name)[:200])).casefold()


@cache
def _folded_words(name: str, others: str) -> list[str]:
    return [folded(text) for text in (name, *others.split())]


TABLE_NAMES = {folded(name): schema.name for schema in SCHEMAS.values() for name in (schema.name, *schema.aliases)}


def extended(schema: Schema, measures: Iterable[str], has_supplies: bool = False) -> Schema:
    """The schema with the columns of these measures. Where there are supplies, a demand needs no origin."""
    if schema.name == "demands" and has_supplies:
        return schema._replace(required=schema.required[1:])
    known, columns = known_headings(schema._replace(given={})), dict(schema.columns)
    for measure in measures:
        for cost in (own for own in schema.columns.values() if own.is_measured):
            if folded(name := cost.name.removesuffix("cost") + measure) not in known:
                kind = cost.kind._replace(dimension="measure")
                columns[name] = Column(kind, "", name, like=f"^{re.escape(folded(measure))}(per|$)", measure=measure)
    return schema._replace(columns=columns)


def position_of(heading: str, header: Sequence[object]) -> int | None:
    """A heading that the user has named: as it is written, or else the only one like it."""
    same = [position for position, cell in enumerate(header) if str(cell).split() == heading.split()]
    alike = [position for position, cell in enumerate(header) if folded(cell) == folded(heading)]
    return same[0] if same else alike[0] if len(alike) == 1 else None


def positions_in(schema: Schema, header: Sequence[object]) -> dict[str, list[int]]:
    """Where each column stands, under the first of its headings that is there. The user's choice comes first."""
    headings = list(map(folded, header))
    named = {column: position_of(heading, header) for column, heading in schema.given.items()}
    given = {column: [at] for column, at in named.items() if at is not None}
    for (at,) in given.values():
        headings[at] = "name" if headings[at] == "name" and schema.name == "modules" else ""
    found = {}
    for column in schema.columns:
        if heading := next((heading for heading in schema.headings(column) if heading in headings), ""):
            found[column] = [at for at, own in enumerate(headings) if own == heading]
    return found | {column: at for column, at in given.items() if column in schema.columns}


def missing_columns(schema: Schema, header: Sequence[object]) -> list[str]:
    present = positions_in(schema, header)
    missing = [column for column in schema.required if column not in present]
    if schema.name == "modules" and "opening_cost" in present:
        return [column for column in missing if column != "cost"]
    if schema.name == "unit_costs":  # it must say for which link and which demand each cost is
        missing += [own[0] for own in (("from", "arc"), ("product", "commodity", "origin")) if not present.keys() & own]
    return missing


def known_headings(schema: Schema) -> dict[str, str]:
    """The column that each folded heading stands for, with the headings that the user has named."""
    known = {heading: column for column in schema.columns for heading in schema.headings(column)}
    return known | {folded(heading): column for column, heading in schema.given.items()}


def gives_way(stem: str) -> bool:
    """Whether a file or sheet of this name, such as Lanes, is passed over beside one with its table's own name."""
    return folded(stem) not in (*map(folded, SCHEMAS), "links", "costs")


def is_near(given: object, ours: str) -> bool:
    """Whether this is probably our name, misspelt or among other words."""
    word, name = folded(given), folded(ours)
    return difflib.SequenceMatcher(None, word, name).ratio() >= 0.75 or (len(name) > 4 and name in word)
