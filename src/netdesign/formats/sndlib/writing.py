"""Writes a network in SNDlib's native or XML format, and a design as a native solution."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from netdesign.formats.files import plain_suffix, write_text
from netdesign.formats.sndlib.entries import CHOICE, TWO_WAY, Item
from netdesign.formats.sndlib.model import Model
from netdesign.problem.errors import InputError, warn
from netdesign.problem.modules import Module, ModuleChoice
from netdesign.problem.network import ArcStatus, Network
from netdesign.problem.result import Result
from netdesign.problem.verifier import verified


def _number(value: float) -> str:
    """In full, since SNDlib's own reader takes no exponents."""
    return "UNLIMITED" if value == math.inf else np.format_float_positional(value, trim="0")


def _identifiers(names: Sequence[str], count: int, prefix: str) -> list[str]:
    """Distinct names without spaces, brackets or `#`."""
    plain = [re.sub(r"[\s()#?\x00-\x1f\ufffe\uffff]", "_", name) for name in names]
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
    obstacles |= dict.fromkeys(sorted(set(network.rules) - {"max_hops", "protection", "survive"}), True)
    is_protected = bool(network.protection.any())
    obstacles["protection for only some demands"] = is_protected and not network.protection.all()
    obstacles["both protection and survive"] = is_protected and network.survive == "links"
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
        kinds = network.kinds.get(arc, [])
        if _is_one_module(network, arc):
            kinds, fixed_cost = [Module(arc, capacity, fixed_cost)], 0.0
        figures = (
            [capacity, fixed_cost, unit_cost, 0.0]
            if network.status[arc] == ArcStatus.OPEN
            else [0.0, 0.0, unit_cost, fixed_cost]
        )
        figures += [figure for kind in kinds for figure in (kind.capacity, kind.cost)]
        links.append(Item(0, name, [names[network.tail[arc]], names[network.head[arc]]], [*map(_number, figures)]))
    rows = zip(demand_names, network.origin, network.destination, network.demand, network.max_hops, strict=True)
    demands = [
        Item(0, name, [names[start], names[end]], ["1", _number(amount), _number(most).removesuffix(".0")])
        for name, start, end, amount, most in rows
    ]
    return nodes, links, demands


def write_sndlib(network: Network, path: Path) -> None:
    model, items = model_of(network, path), _items(network)
    write_text(path, _xml(*items, network.geographic) if plain_suffix(path) == ".xml" else _native(*items, model))
    lost = [" It holds no times."] * bool(network.time.any())
    lost += [" It holds no modules' names."] * any(module.name for module in network.modules)
    if network.node_names not in ((), tuple(node.name for node in items[0])):
        lost.append(" Spaces and brackets in names are replaced.")
    warn(f"{path}: an SNDlib network does not state its model; read it with --model {model.code}.{''.join(lost)}")


def _native(nodes: list[Item], links: list[Item], demands: list[Item], model: Model) -> str:
    def group(words: Sequence[str]) -> str:
        return " ".join(["(", *words, ")"])

    lines = ["?SNDlib native format; type: network; version: 1.0", f"# written by netdesign for the model {model.code}"]
    lines += [
        "",
        "NODES (",
        *(f"  {node.name} {group(node.figures) if node.figures else ''}".rstrip() for node in nodes),
        ")",
    ]
    lines += ["", "LINKS ("]
    lines += [
        f"  {link.name} {group(link.ends)} {' '.join(link.figures[:4])} {group(link.figures[4:])}" for link in links
    ]
    lines += [
        ")",
        "",
        "DEMANDS (",
        *(f"  {item.name} {group(item.ends)} {' '.join(item.figures)}" for item in demands),
        ")",
    ]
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
        add(group, "demand", name, source=source, target=target, demandValue=figures[1], **limit)
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def solution_text(network: Network, result: Result) -> str:
    """The modules on each link, and each demand's routes in the normal state."""
    if len(network.scenarios) > 1 or result.unserved:
        raise InputError("an SNDlib solution cannot hold scenarios or unserved demand; write an .xlsx workbook")
    if any(route.state for route in result.routes):
        warn("the SNDlib solution holds only the routes of the normal state, without backups and failures")
    objective = verified(network, result).objective
    _, links, demands = _all_identifiers(network)
    bought: defaultdict[int, list[float]] = defaultdict(list)
    for arc, module, count in result.modules:
        bought[arc] += [network.kinds[arc][module].capacity, count] * (count > 0)
    for arc in result.open_arcs:
        if network.status[arc] != ArcStatus.OPEN and network.capacity[arc] > 0:
            bought[arc] += [float(network.capacity[arc]), 1.0]
    routes: defaultdict[int, list[str]] = defaultdict(list)
    for commodity, arcs, flow in (route for route in result.routes if not route.state):
        routes[commodity] += [f"    {_number(flow)} ( {' '.join(links[arc] for arc in arcs)} )"] * bool(arcs)
    lines = ["?SNDlib native format; type: solution; version: 1.0", f"# by netdesign; total cost {_number(objective)}"]
    lines += ["", "LINK-CONFIGURATIONS ("]
    lines += [f"  {links[arc]} ( {' '.join(map(_number, bought[arc]))} )" for arc in sorted(bought) if bought[arc]]
    lines += [")", "", "ROUTINGS ("]
    lines += [
        line for owner in sorted(routes) if routes[owner] for line in (f"  {demands[owner]} (", *routes[owner], "  )")
    ]
    return "\n".join([*lines, ")", ""])
