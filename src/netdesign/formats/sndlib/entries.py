"""What an SNDlib network file lists, still as text, and the network that this is under a model."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from netdesign.formats.sheets.cells import tidy
from netdesign.formats.sndlib.model import Model
from netdesign.formats.text.numbers import NumberReader, shortened
from netdesign.network.errors import Faults, InputError, and_more, note, refuse, suggestion
from netdesign.network.modules import Module, ModuleChoice, module_fault
from netdesign.network.network import ArcStatus, Network, TwoWay
from netdesign.network.size_limits import check_count
from netdesign.network.variant import Variant

LINK_FIGURES = ("installed capacity", "installed cost", "unit cost", "set-up cost")
TWO_WAY = {"D": TwoWay.NO, "B": TwoWay.YES, "U": TwoWay.SHARED}
CHOICE = {"M": ModuleChoice.ANY, "E": ModuleChoice.ONE, "L": ModuleChoice.FRACTIONAL}


class Item(NamedTuple):
    """A node, a link or a demand.

    Its `figures` are the coordinates; LINK_FIGURES and each module's capacity and cost; or unit, value and most links.
    """

    line: int
    name: str
    ends: list[str]
    figures: list[str]


@dataclass
class Listing:
    """`geographic` is None where the file does not say. `skipped` names the parts that no model here reads."""

    nodes: list[Item] = field(default_factory=list)
    links: list[Item] = field(default_factory=list)
    demands: list[Item] = field(default_factory=list)
    geographic: bool | None = None
    skipped: list[str] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)


class _Builder:
    def __init__(self, path: Path, listing: Listing, decimal: str | None) -> None:
        self._path, self._faults = path, listing.faults
        figures = (text for item in listing.nodes + listing.links + listing.demands for text in item.figures)
        self._numbers = NumberReader(figures, decimal, point_is_usual=True)
        self.nodes: dict[str, int] = {}
        self.places = np.full((len(listing.nodes), 2), np.nan)
        for position, item in enumerate(listing.nodes):
            with self._faults.noted():
                if self.nodes.setdefault(tidy(item.name), position) != position:
                    raise InputError(f"{self.place(item)}: the node {shortened(item.name)!r} is listed twice")
                for axis, text in enumerate(item.figures):
                    self.places[position, axis] = self._numbers.signed(text, f"{self.place(item)}, {'xy'[axis]}")
                if np.isinf(self.places[position]).any():
                    raise InputError(f"{self.place(item)}: a coordinate is not finite")

    def place(self, item: Item) -> str:
        return f"{self._path}, line {item.line}"

    def ends(self, item: Item) -> list[int]:
        for name in map(tidy, item.ends):
            if name not in self.nodes:
                hint = suggestion(name, self.nodes)
                raise InputError(f"{self.place(item)}: there is no node {shortened(name)!r}.{hint}")
        return [self.nodes[tidy(name)] for name in item.ends]

    def amount(self, item: Item, position: int, meaning: str) -> float:
        place = f"{self.place(item)}, {meaning}"
        return self._numbers.amount(item.figures[position], place, may_be_infinite="capacity" in meaning)

    def most_links(self, item: Item) -> float:
        if item.figures[2].upper() == "UNLIMITED":
            return math.inf
        if not (most := self.amount(item, 2, "most links")).is_integer():
            raise InputError(f"{self.place(item)}, most links: {most:g} is not a whole number")
        return most

    def modules(self, item: Item, arc: int, choice: ModuleChoice) -> list[Module]:
        positions = range(len(LINK_FIGURES), len(item.figures), 2)
        kinds = [
            Module(arc, self.amount(item, at, "module capacity"), self.amount(item, at + 1, "module cost"))
            for at in positions
        ]
        for kind in kinds:
            if cause := module_fault(kind.capacity, kind.max_count, choice):
                raise InputError(f"{self.place(item)}: {cause}")
        return kinds


def build_network(path: Path, listing: Listing, model: Model, decimal: str | None) -> tuple[Network, list[str]]:
    """The network, and what of the file it leaves out. A link with installed capacity is in every design."""
    for kind, items in (("nodes", listing.nodes), ("arcs", listing.links), ("commodities", listing.demands)):
        check_count(kind, len(items), str(path))
    builder, links, demands, modules = _Builder(path, listing, decimal), [], [], []
    choice, left_out = CHOICE.get(model.capacities, ModuleChoice.ANY), 0
    for arc, item in enumerate(listing.links):
        with listing.faults.noted():
            links.append([*builder.ends(item), *(builder.amount(item, *figure) for figure in enumerate(LINK_FIGURES))])
            kinds = builder.modules(item, arc, choice)
            # The model S offers whole numbers of the smallest module only.
            modules += sorted(kinds, key=lambda kind: kind[1:3])[:1] if model.capacities == "S" else kinds
            left_out += model.capacities == "S" and len(kinds) > 1
    units = {}
    for item in listing.demands:
        with listing.faults.noted():
            units[item.name] = builder.amount(item, 0, "unit")
            amount = units[item.name] * builder.amount(item, 1, "value")
            most_links = builder.most_links(item) if model.hop_limits == "Y" else math.inf
            demands.append([*builder.ends(item), amount, most_links])
    refuse(listing.faults.messages or [f"{path}: there are no links"] * (not links))
    tail, head, installed, installed_cost, unit_cost, setup_cost = np.array(links).T
    origin, destination, demand, max_hops = np.reshape(demands, (-1, 4)).T
    if len(idle := np.flatnonzero((installed == 0) & (installed_cost > 0))):
        place = builder.place(listing.links[idle[0]]) + and_more(len(idle))
        note(f"{place}: the link has an installed cost but no installed capacity, so that cost is left out")
    places, placed = builder.places, np.isfinite(builder.places).any()
    could_be_degrees = not (np.abs(places) > [180, 90]).any()
    network = Network(
        node_count=len(builder.nodes),
        tail=tail,
        head=head,
        fixed_cost=installed_cost * (installed > 0) + setup_cost * (model.setup_costs == "Y"),
        unit_cost=unit_cost,
        capacity=installed,
        status=np.where(installed > 0, ArcStatus.OPEN, ArcStatus.CANDIDATE),
        two_way=np.full(len(links), TWO_WAY[model.links]),
        module_choice=np.full(len(links), choice),
        modules=tuple(modules),
        origin=origin,
        destination=destination,
        demand=demand,
        node_names=tuple(builder.nodes),
        arc_names=tuple(item.name for item in listing.links),
        commodity_names=tuple(item.name for item in listing.demands),
        coordinates=places if placed else None,
        geographic=bool(placed and could_be_degrees and listing.geographic is not False),
        variant=Variant.UNSPLITTABLE if model.routing == "S" else Variant.SPLITTABLE,
        max_hops=max_hops,
        failure_max_hops=np.where(np.isfinite(max_hops), np.inf, np.nan),  # SNDlib's limits bind only the normal state
        protection=np.full(len(demand), int(model.failures == "P")),
        survive="links" if model.failures == "U" else "none",
        routing_units={name: unit for name, unit in units.items() if unit not in (0, 1)},
    )
    unused = ["the set-up costs"] * bool(model.setup_costs == "N" and setup_cost.any())
    unused += ["all but each link's smallest module"] * bool(left_out)
    if model.hop_limits == "N" and any(item.figures[2].upper() != "UNLIMITED" for item in listing.demands):
        unused.append("the hop limits")
    return network, unused + list(dict.fromkeys(listing.skipped))
