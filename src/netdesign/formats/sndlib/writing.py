"""Writes a network in SNDlib's native or XML format, and a design as a native solution."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from netdesign.formats.sndlib.entries import CHOICE, TWO_WAY, Item
from netdesign.formats.sndlib.model import Model
from netdesign.formats.text.files import plain_suffix, write_text
from netdesign.network.design import failure_of
from netdesign.network.errors import InputError, warn
from netdesign.network.modules import Module, ModuleChoice
from netdesign.network.network import ArcStatus, Network
from netdesign.network.result import Result
from netdesign.network.verifier import verified

_STATES = ("NOS", "DEFAULT_BACKUP")
"""The names of SNDlib's own states. A link's name is also that of its failure, so no link may have one of these."""
_RULES = {"max_hops", "failure_max_hops", "protection", "survive"}


def _number(value: float) -> str:
    """Writes the number in full, since SNDlib's own reader takes no exponents."""
    return "UNLIMITED" if value == math.inf else np.format_float_positional(value, trim="0")


def _finite(network: Network, capacity: float) -> float:
    """SNDlib has no unlimited capacity. All demand, twice if it has backups, is as good."""
    return capacity if capacity < math.inf else float(math.ceil(network.demand @ (1 + network.protection)) or 1)


def _unit(network: Network, commodity: int) -> float:
    return network.routing_units.get(network.commodity_key(commodity)[2], 1.0)


def _identifiers(names: Sequence[str], count: int, prefix: str) -> list[str]:
    """Distinct names of ASCII letters, digits, `-`, `_` and `.`, which start with a letter or a digit."""
    letters = (re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)) for name in names)
    plain = [re.sub(r"[^A-Za-z0-9_.-]", "_", name) for name in letters]
    plain = [prefix + name if name[:1] in tuple("_.-") or name.upper() in _STATES else name for name in plain]
    if len(set(plain) - {""}) == count:
        return plain
    return [
        f"{prefix}{position + 1}" + (f"_{plain[position]}" if plain and plain[position] else "")
        for position in range(count)
    ]


def _all_identifiers(network: Network) -> tuple[list[str], list[str], list[str]]:
    return (
        _identifiers(network.node_names, network.node_count, "N"),
        _identifiers(network.arc_names, network.arc_count, "L"),
        _identifiers(network.commodity_names, network.commodity_count, "D"),
    )


def _is_one_module(network: Network, arc: int) -> bool:
    """SNDlib states a candidate link of one size as a link with one module."""
    return bool(arc not in network.kinds and network.status[arc] == ArcStatus.CANDIDATE and network.capacity[arc] > 0)


def model_of(network: Network, path: Path) -> Model:
    """The model under which the file means this network. Refuses what SNDlib cannot state."""
    arcs, kept = range(network.arc_count), network.status == ArcStatus.OPEN
    choices = {int(network.module_choice[arc]) for arc in network.kinds}
    choices |= {ModuleChoice.ONE for arc in arcs if _is_one_module(network, arc)}
    obstacles = {
        "unit costs per commodity": network.unit_cost.ndim == 2,
        "closed links": (network.status == ArcStatus.CLOSED).any(),
        "links that differ in two_way": len(set(network.two_way.tolist())) > 1,
        "links that differ in module_choice, or in whether they have modules": len(choices) > 1,
        "a most count of modules": any(module.max_count < math.inf for module in network.modules),
        "a kept link without capacity": (kept & (network.capacity == 0)).any(),
        "a candidate link with both a capacity and modules": any(
            network.capacity[arc] > 0 and not kept[arc] for arc in network.kinds
        ),
    }
    obstacles |= dict.fromkeys(sorted(set(network.rules) - _RULES), True)
    obstacles |= {"risks": bool(network.risks)}
    is_protected = bool(network.protection.any())
    obstacles["protection for only some demands"] = is_protected and not network.protection.all()
    obstacles["both protection and survive"] = is_protected and network.survive == "links"
    has_standby, most_hops = is_protected or network.survive == "links", network.after_failure("failure_max_hops")
    obstacles["hop limits on backups or after a failure"] = has_standby and np.isfinite(most_hops).any()
    if lacking := [what for what, found in obstacles.items() if found]:
        raise InputError(f"{path}: SNDlib cannot hold {'; '.join(lacking)}. Write a folder or an .xlsx workbook")
    links = next(letter for letter, kind in TWO_WAY.items() if kind == network.two_way.max(initial=0))
    capacities = next(letter for letter, choice in CHOICE.items() if choice == max(choices, default=0))
    has_setup = any(network.fixed_cost[arc] > 0 and not kept[arc] and not _is_one_module(network, arc) for arc in arcs)
    model = Model("U" if links == "U" else "D", links, capacities, "NY"[has_setup], "CS"[network.variant.single_path])
    failures = "P" if is_protected else "NU"[network.survive == "links"]
    return model._replace(hop_limits="NY"["max_hops" in network.rules], failures=failures)


def _items(network: Network) -> tuple[list[Item], list[Item], list[Item]]:
    names, link_names, demand_names = _all_identifiers(network)
    places = np.full((len(names), 2), np.nan) if network.coordinates is None else network.coordinates
    nodes = [
        Item(0, name, [], [] if np.isnan(place).any() else [*map(_number, place)])
        for name, place in zip(names, places, strict=True)
    ]
    links = []
    for arc, name in enumerate(link_names):
        capacity, fixed_cost, unit_cost = (
            float(values[arc]) for values in (network.capacity, network.fixed_cost, network.unit_cost)
        )
        capacity, kinds = _finite(network, capacity), network.kinds.get(arc, [])
        if _is_one_module(network, arc):
            kinds, fixed_cost = [Module(arc, capacity, fixed_cost)], 0.0
        is_open = network.status[arc] == ArcStatus.OPEN
        figures = [capacity, fixed_cost, unit_cost, 0.0] if is_open else [0.0, 0.0, unit_cost, fixed_cost]
        figures += [figure for kind in kinds for figure in (_finite(network, kind.capacity), kind.cost)]
        links.append(Item(0, name, [names[network.tail[arc]], names[network.head[arc]]], [*map(_number, figures)]))
    demands = []
    for commodity in np.flatnonzero(network.demand).tolist():
        ends, unit = [names[end[commodity]] for end in (network.origin, network.destination)], _unit(network, commodity)
        whole = [_number(figure).removesuffix(".0") for figure in (unit, network.max_hops[commodity])]
        demands.append(
            Item(0, demand_names[commodity], ends, [whole[0], _number(network.demand[commodity] / unit), whole[1]])
        )
    return nodes, links, demands


def write_sndlib(network: Network, path: Path) -> None:
    model, items = model_of(network, path), _items(network)
    write_text(path, _xml(*items, network.geographic) if plain_suffix(path) == ".xml" else _native(*items, model))
    lost = [" It holds no times."] * bool(network.time.any())
    lost += [" It holds no modules' names."] * any(module.name for module in network.modules)
    if network.node_names not in ((), tuple(node.name for node in items[0])):
        lost.append(" Characters that SNDlib does not allow in names are replaced.")
    lost += [" Demands of 0 are left out."] * (not network.demand.all())
    is_unlimited = np.isinf([*network.capacity, *(module.capacity for module in network.modules)]).any()
    lost += [" An unlimited capacity is written as the total demand."] * bool(is_unlimited)
    warn(f"{path}: an SNDlib network does not state its model; read it with --model {model.code}.{''.join(lost)}")


def _native(nodes: list[Item], links: list[Item], demands: list[Item], model: Model) -> str:
    def group(words: Sequence[str]) -> str:
        return " ".join(["(", *words, ")"])

    lines = ["?SNDlib native format; type: network; version: 1.0", f"# written by netdesign for the model {model.code}"]
    places = (f"  {node.name} {group(node.figures) if node.figures else ''}".rstrip() for node in nodes)
    lines += ["", "NODES (", *places, ")"]
    lines += ["", "LINKS ("]
    lines += [
        f"  {link.name} {group(link.ends)} {' '.join(link.figures[:4])} {group(link.figures[4:])}" for link in links
    ]
    wanted = (f"  {item.name} {group(item.ends)} {' '.join(item.figures)}" for item in demands)
    lines += [")", "", "DEMANDS (", *wanted, ")"]
    return "\n".join([*lines, "", "ADMISSIBLE_PATHS (", ")", ""])


def _xml(nodes: list[Item], links: list[Item], demands: list[Item], geographic: bool) -> str:
    def add(parent: ElementTree.Element, tag: str, name: str | None = None, **texts: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, {} if name is None else {"id": name})
        for inner, text in texts.items():
            ElementTree.SubElement(element, inner).text = text
        return element

    root = ElementTree.Element("network", xmlns="http://sndlib.zib.de/network", version="1.0")
    structure = add(root, "networkStructure")
    group = ElementTree.SubElement(structure, "nodes", coordinatesType="geographical" if geographic else "pixel")
    for item in nodes:
        node = add(group, "node", item.name)
        if item.figures:
            add(node, "coordinates", x=item.figures[0], y=item.figures[1])
    group = add(structure, "links")
    for _, name, (source, target), (capacity, cost, unit_cost, setup_cost, *modules) in links:
        link = add(group, "link", name, source=source, target=target, routingCost=unit_cost, setupCost=setup_cost)
        if capacity != _number(0.0):
            add(link, "preInstalledModule", capacity=capacity, cost=cost)
        kinds = add(link, "additionalModules") if modules else link
        for size, price in zip(modules[::2], modules[1::2], strict=True):
            add(kinds, "addModule", capacity=size, cost=price)
    group = add(root, "demands")
    for _, name, (source, target), figures in demands:
        limit = {} if figures[2] == "UNLIMITED" else {"maxPathLength": figures[2]}
        unit = {} if figures[0] == "1" else {"routingUnit": figures[0]}
        add(group, "demand", name, source=source, target=target, **unit, demandValue=figures[1], **limit)
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _configurations(network: Network, result: Result) -> dict[int, Counter[float]]:
    """The count of each size on each link. The link's own capacity counts as one module, also if it was installed."""
    bought = {arc: Counter[float]() for arc in sorted(result.open_arcs)}
    for arc, counts in bought.items():
        counts[_finite(network, float(network.capacity[arc]))] += bool(network.capacity[arc])
    for arc, module, count in result.modules:
        if count > 0:
            bought[arc][_finite(network, network.kinds[arc][module].capacity)] += count  # type: ignore[assignment]
    return {arc: +counts for arc, counts in bought.items() if +counts}


def solution_text(network: Network, result: Result) -> str:
    """The modules on each link, and each state's routes. Flows are in the demands' routing units."""
    if len(network.scenarios) > 1 or result.unserved or network.periods or network.is_timed:
        raise InputError(
            "an SNDlib solution cannot hold scenarios, periods, a timetable or unserved demand; write an .xlsx workbook"
        )
    objective = verified(network, result).objective
    _, links, demands = _all_identifiers(network)
    states: defaultdict[str, defaultdict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for route in result.routes:
        if route.arcs and route.flow > 0:
            flow = _number(route.flow / _unit(network, route.commodity))
            path = " ".join(links[arc] for arc in route.arcs)
            states[route.state][route.commodity].append(f"    {flow} ( {path} )")
    lines = ["?SNDlib native format; type: solution; version: 1.0", f"# by netdesign; total cost {_number(objective)}"]
    lines += ["", "LINK-CONFIGURATIONS ("]
    for arc, counts in _configurations(network, result).items():
        lines.append(
            f"  {links[arc]} ( {' '.join(_number(float(figure)) for pair in counts.items() for figure in pair)} )"
        )
    lines.append(")")
    normal = states.pop("", defaultdict(list))
    for state, routes in [("", normal), *states.items()]:
        link = failure.position if (failure := failure_of(state)) else None
        title = f" {links[link]}" if link is not None else " DEFAULT_BACKUP" * bool(state)
        listed = routes if link is None else normal | routes  # a failure's routing also lists the demands that stay
        lines += ["", f"ROUTINGS{title} ("]
        lines += [line for owner in sorted(listed) for line in (f"  {demands[owner]} (", *listed[owner], "  )")]
        lines.append(")")
    return "\n".join([*lines, ""])
