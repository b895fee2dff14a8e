"""The columns of the arcs, the nodes and the demands. Each is declared here, and only here."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netdesign.network.columns import (
    AMOUNT,
    CAPACITY,
    CLOSING,
    COST,
    COUNT,
    DEADLINE,
    EXISTING,
    LINK,
    MEASURE,
    MODULE_CHOICE,
    NODE,
    OPENING,
    PERIOD,
    PRODUCT,
    RATE,
    SCENARIO,
    STATUS,
    TIME,
    TIMED,
    YES_OR_NO,
    Kind,
    as_field,
    column,
    columns_of,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Texts = tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ArcTable:
    arc_names: Texts = column(LINK, "Tells apart links with the same ends.", name="name", defines=True)
    tail: Ints = column(
        NODE,
        "One end of the link.",
        name="from",
        also="tail source origin from_node_id",
        like="from|start|origin|departure",
        is_required=True,
    )
    head: Ints = column(
        NODE,
        "Its other end.",
        name="to",
        also="head target destination to_node_id",
        like="^to(?!n|t|ll)|end|destination|arrival",
        is_required=True,
    )
    two_way: Ints = column(
        Kind(0, words=("no", "yes", "shared")),
        "yes: the capacity holds in each direction. shared: for both together.",
        like="bi(di)?rect|bothways|bothdirections|undirected|duplex",
        is_lasting=True,
    )
    fixed_cost: Floats = column(
        COST, "Paid once if the link is open.", like="fixed|setup|opening|lease", is_required=True, is_measured=True
    )
    unit_cost: Floats = column(
        RATE, "For each unit of flow.", like="cost|price|rate|fee|tariff|variable", is_required=True, is_measured=True
    )
    capacity: Floats = column(
        CAPACITY, "What the open link holds without modules.", like="capacity|^max(?!speed)|^limit", is_required=True
    )
    status: Ints = column(STATUS, "An open link must be kept, and a closed one is ruled out.")
    module_choice: Ints = column(MODULE_CHOICE, "one: a single module in all. fractional: any amount.", is_lasting=True)
    time: Floats = column(
        TIME, "To cross the link, in the unit of max_time.", like="time|duration|latency|hours|minutes|days"
    )
    risks: tuple[Texts, ...] = column(
        Kind((), names="risks", is_list=True),
        "Names, separated by ; or a comma. Links that share one fail together, as in a duct or on a bridge.",
        like="srlg|risk(?!s?(score|level|factor))",
        is_lasting=True,
    )
    departures: tuple[Texts, ...] = column(
        Kind((), is_list=True),
        "The only times at which a vehicle may leave, separated by ;. Clock times recur each day. Empty: at any time.",
        like="^(timetable|schedule|departuretimes?)$",
        is_lasting=True,
    )
    min_flow: Floats = column(AMOUNT, "The least that it carries if it is open, in each direction.", is_rule=True)
    opening_cost: Floats = as_field(OPENING)
    closing_cost: Floats = as_field(CLOSING)
    existing: Ints = as_field(EXISTING)
    timing: Ints = as_field(TIMED)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HubTerms:
    """A node that has any of these is a hub."""

    hub_cost: Floats = column(
        COST,
        "Paid once if any flow passes through the site. Flow that starts or ends there never counts.",
        like="fixed|rent$|lease|^cost",
        is_rule=True,
        is_measured=True,
    )
    hub_capacity: Floats = column(CAPACITY, "The most that may pass through.", like="capacity|throughput", is_rule=True)
    handling_cost: Floats = column(
        RATE, "For each unit that passes through.", like="variable|unitcost|costper", is_rule=True, is_measured=True
    )
    handling_time: Floats = column(
        TIME, "Added to a route's time for passing through.", like="dwell|transfer|processing", is_rule=True
    )
    hub_status: Ints = column(STATUS, "open: it must be a hub. closed: nothing may pass.", like="status", is_rule=True)
    min_throughput: Floats = column(AMOUNT, "The least that passes through if it is open.", is_rule=True)
    hub_opening_cost: Floats = as_field(OPENING)
    hub_closing_cost: Floats = as_field(CLOSING)
    hub_existing: Ints = as_field(EXISTING)
    hub_timing: Ints = as_field(TIMED)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NodeTable(HubTerms):
    node_names: Texts = column(
        NODE,
        "The site's name, as the other tables spell it.",
        name="name",
        defines=True,
        also="node id site city town location node_id",
        like="name|place|depot|plant|station|code",
    )
    node_type: Texts = column(
        MEASURE,
        "Any word, such as plant or DC. It groups the outputs, and a limit can count it.",
        name="type",
        is_lasting=True,
    )
    hub_module_choice: Ints = column(
        MODULE_CHOICE, "For a site with sizes in the table modules.", name="module_choice", is_lasting=True
    )
    single_source: Ints = column(
        YES_OR_NO, "All demand that ends here arrives over one link, or from the site's own supply.", is_rule=True
    )
    one_next_stop: Ints = column(YES_OR_NO, "All flow for one destination leaves this site by one link.", is_rule=True)
    holding_cost: Floats = column(
        RATE._replace(empty=math.nan),
        "For each unit that stays here until the next period. With this or storage, the site holds stock.",
        is_rule=True,
    )
    storage: Floats = column(
        CAPACITY._replace(empty=math.nan), "The most that may stay here, of all products.", is_rule=True
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DemandTable:
    commodity_names: Texts = column(
        Kind("", names="demands"), "Tells apart demands with the same ends.", name="name", defines=True
    )
    origin: Ints = column(
        NODE,
        "Where the demand starts. Empty: any supply of its product may serve it.",
        also="from source o_node_id o_zone_id",
        like="from|start|origin|shipper|sender",
        is_required=True,
    )
    destination: Ints = column(
        NODE,
        "Where it ends.",
        also="to target d_node_id d_zone_id customer",
        like="^to(?!n|t)|end|destination|receiver|customer",
        is_required=True,
    )
    demand: Floats = column(
        AMOUNT,
        "How much, in the unit of the capacities.",
        also="volume quantity",
        is_required=True,
        like="pallet|ton|volume|weight|quantity|amount|units|load|flow|traffic|teu|kg|parcel|per(day|week|month|year)",
    )
    product: Texts = column(PRODUCT, "What is wanted. With an origin, it draws on that site's supply of it, if any.")
    max_hops: Floats = column(
        COUNT, "The most links on a route.", like="(max|most).*(hops|legs|links|stops)|hoplimit", is_rule=True
    )
    max_time: Floats = column(
        DEADLINE,
        "The longest that a route may take.",
        also="max_hours",
        is_rule=True,
        like="(max|latest|transit|lead|delivery).*(time|hours|days)|deadline|timelimit",
    )
    ready: Floats = column(
        TIME._replace(empty=math.nan),
        "When it can leave: a number in the unit of time, a clock time, or a date with a time. Empty: at any time.",
        like="^(ready|release|available|pickup|cutoff)(at|from|time)?$|earliest",
        is_rule=True,
    )
    due: Floats = column(
        DEADLINE,
        "By when it must arrive. With this or ready, each module is a vehicle, and the answer is a timetable.",
        like="^due(at|by|time)$|(deliver|arrive)by|latest(arrival|delivery)",
        is_rule=True,
    )
    failure_max_hops: Floats = column(
        COUNT._replace(empty=math.nan), "In place of max_hops, for a backup and after a failure. inf: no limit then."
    )
    failure_max_time: Floats = column(
        DEADLINE._replace(empty=math.nan), "In place of max_time, for a backup and after a failure. inf: no limit then."
    )
    penalty: Floats = column(
        RATE._replace(empty=math.inf), "For each unit that is not served. Empty: all must be served.", is_rule=True
    )
    protection: Ints = column(
        Kind(0, words=("none", "1+1", "1+1 nodes")),
        "1+1: one route, and a backup that shares no link or risk with it. 1+1 nodes: nor a site.",
        like="^protected$|^backup$",
        is_rule=True,
    )
    split: Ints = column(YES_OR_NO._replace(empty=1), "no: the demand takes one route, in any variant.", is_rule=True)
    scenario: Texts = column(SCENARIO, "The scenario that the row belongs to. Empty: all. One design serves them all.")
    period: Texts = column(PERIOD, "The period in which it is wanted. Empty: in every period.")


HUB_TERMS = columns_of(HubTerms)
