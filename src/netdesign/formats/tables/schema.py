"""The tables that a network consists of, and the names that they and their columns may have."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netdesign.problem.rules import HUB_COLUMNS


class Schema(NamedTuple):
    """One table. Each column is a tuple of the names that it may have, its own first.

    `ends` are the columns that name nodes. `counts` is the kind of thing whose size limit holds for the rows.
    `given` has the heading that the user has named for a column. `twins` are the columns of the measures.
    """

    name: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[tuple[str, ...], ...] = ()
    ends: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    counts: str | None = None
    given: tuple[tuple[str, str], ...] = ()
    twins: tuple[str, ...] = ()

    @property
    def column_names(self) -> list[str]:
        return [names[0] for names in self.required + self.optional]


ARC_AMOUNTS = ("fixed_cost", "unit_cost", "capacity")
MODULE_COLUMNS = ("module_capacity", "module_cost", "max_modules")
SCHEMAS = {
    schema.name: schema
    for schema in (
        Schema(
            "arcs",
            (
                ("from", "tail", "source", "origin", "from_node_id"),
                ("to", "head", "target", "destination", "to_node_id"),
            ),
            tuple(
                (name,)
                for name in (
                    *ARC_AMOUNTS,
                    "name",
                    "status",
                    "two_way",
                    *MODULE_COLUMNS,
                    "module_choice",
                    "time",
                    "directed",
                    "risks",
                )
            ),
            ends=("from", "to"),
            aliases=("links", "lanes", "edges", "link"),
            counts="arcs",
        ),
        Schema(
            "nodes",
            (("name", "node", "id", "site", "city", "town", "location", "node_id"),),
            (
                ("x", "x_coord"),
                ("y", "y_coord"),
                ("longitude", "lon", "lng", "long"),
                ("latitude", "lat"),
                *((name,) for name in (*HUB_COLUMNS, "type", "module_choice", "single_source", "one_next_stop")),
            ),
            ends=("name",),
            aliases=("sites", "locations", "node"),
            counts="nodes",
        ),
        Schema(
            "supplies",
            (("node", "site", "plant", "location"),),
            (("product",), ("capacity",), ("unit_cost",), ("fixed_cost",), ("status",)),
            ends=("node",),
            aliases=("supply",),
            counts="arcs",
        ),
        Schema(
            "demands",
            (
                ("origin", "from", "source", "o_node_id", "o_zone_id"),
                ("destination", "to", "target", "d_node_id", "d_zone_id"),
                ("demand", "volume", "quantity"),
            ),
            (
                ("name",),
                ("max_hops",),
                ("max_time", "max_hours"),
                ("failure_max_hops",),
                ("failure_max_time",),
                ("penalty",),
                ("protection",),
                ("scenario",),
                ("split",),
                ("product",),
            ),
            ends=("origin", "destination"),
            aliases=("flows", "demand"),
            counts="commodities",
        ),
        Schema(
            "modules",
            (("capacity", "module_capacity"), ("cost", "module_cost")),
            (("arc", "link"), ("from",), ("to",), ("max_count", "max_modules"), ("name",), ("node",), ("fleet",)),
            ends=("from", "to"),
        ),
        Schema(
            "unit_costs",
            (("unit_cost",),),
            (("arc",), ("from",), ("to",), ("commodity", "demand"), ("origin",), ("destination",), ("product",)),
            ends=("from", "to", "origin", "destination"),
            aliases=("costs",),
        ),
        Schema("scenarios", (("name", "scenario"), ("weight", "probability"))),
        Schema("limits", (("measure",),), (("max",), ("min",), ("price",))),
    )
}
GUIDE = "About netdesign"
"""The template's sheet of explanations."""
REQUIRED_TABLES = ("arcs", "demands")
NUMERIC_COLUMNS = (*ARC_AMOUNTS, *MODULE_COLUMNS, "cost", "max_count", "demand")
COORDINATES = ("x", "y", "longitude", "latitude")
TIMES = ("time", "handling_time", "max_time", "failure_max_time")
NUMERIC_RULES = ("hub_cost", "hub_capacity", "handling_cost", *TIMES, "penalty", "weight", "max", "min", "price")
TWIN_PREFIXES = {
    "arcs": ("unit_", "fixed_", "module_"),
    "nodes": ("hub_", "handling_"),
    "supplies": ("unit_", "fixed_"),
    "modules": ("",),
}
READING_ORDER = ("limits", *(name for name in SCHEMAS if name != "limits"))
RULE_TABLES = dict.fromkeys([*HUB_COLUMNS, "single_source", "one_next_stop"], "nodes") | {"risks": "arcs"}
RULE_TABLES |= {names[0]: "demands" for names in SCHEMAS["demands"].optional[1:-1]}
"""In another table, one of these columns deserves a warning: it was meant to change the answer."""


_LIKELY_MEANT = {
    "twoway": r"bi(di)?rect|bothways|bothdirections|undirected|oneway|duplex",
    "maxtime": r"(max|latest).*(time|hours|days)|deadline|(transit|lead|delivery)(time|hours|days)|timelimit",
    "time": r"(transit|travel|driv(e|ing)|lead|run(ning)?)(time|hours|days)|duration|latency|^(hours|minutes|days)$",
    "maxhops": r"(max|most).*(hops|legs|links|stops)|hoplimit",
    "handlingtime": r"(dwell|transfer|processing)time",
    "protection": r"^protected$|^backup$",
}
"""Other people's words for our optional columns. They earn a suggestion, but are never taken as they stand."""


def folded(name: object) -> str:
    """A heading without case, punctuation and a unit in brackets: `Fixed Cost (EUR)` is `fixedcost`."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", unicodedata.normalize("NFKC", str(name)[:200])).casefold()


TABLE_NAMES = {folded(name): schema.name for schema in SCHEMAS.values() for name in (schema.name, *schema.aliases)}


def extended(schema: Schema, measures: Iterable[str], has_supplies: bool) -> Schema:
    """The schema with the columns of these measures. Where there are supplies, a demand needs no origin."""
    if schema.name == "demands" and has_supplies:
        return schema._replace(required=schema.required[1:], optional=(*schema.optional, schema.required[0]))
    known = {folded(name) for names in schema.required + schema.optional for name in names}
    twins = [prefix + name for name in measures for prefix in TWIN_PREFIXES.get(schema.name, ())]
    twins = list({folded(twin): twin for twin in twins if folded(twin) not in known}.values())
    return schema._replace(optional=(*schema.optional, *((twin,) for twin in twins)), twins=tuple(twins))


def position_of(heading: str, header: Sequence[object]) -> int | None:
    """A heading that the user has named: as it is written, or else the only one like it."""
    same = [position for position, cell in enumerate(header) if str(cell).split() == heading.split()]
    alike = [position for position, cell in enumerate(header) if folded(cell) == folded(heading)]
    return same[0] if same else alike[0] if len(alike) == 1 else None


def folded_header(schema: Schema, header: Sequence[object]) -> list[str]:
    """The headings in our names. One that the user has named takes the place of any other for that column."""
    headings = list(map(folded, header))
    found = [(column, at) for column, heading in schema.given if (at := position_of(heading, header)) is not None]
    headings = ["" if any(heading == folded(column) for column, _ in found) else heading for heading in headings]
    for column, at in found:
        headings[at] = folded(column)
    return headings


def gives_way(stem: str) -> bool:
    """Whether a file or sheet of this name, such as Lanes, is passed over beside one with its table's own name."""
    return folded(stem) not in (*map(folded, SCHEMAS), "links", "costs")


def missing_columns(schema: Schema, header: Sequence[object]) -> list[str]:
    present = set(folded_header(schema, header))
    return [names[0] for names in schema.required if present.isdisjoint(map(folded, names))]


def near_miss(given: object, ours: Iterable[str]) -> str | None:
    """The one of our names that this is probably meant to be."""
    word, by_folded = folded(given), {folded(name): name for name in ours}
    near = difflib.get_close_matches(word, by_folded, n=1, cutoff=0.7)
    near += [name for name, pattern in _LIKELY_MEANT.items() if name in by_folded and re.search(pattern, word)]
    near += [name for name in by_folded if len(name) > 4 and name in word]
    return by_folded[near[0]] if near else None


def known_headings(schema: Schema) -> dict[str, str]:
    """The column that each folded heading stands for, with the headings that the user has named."""
    known = {folded(name): names[0] for names in schema.required + schema.optional for name in names}
    return known | {folded(heading): column for column, heading in schema.given}
