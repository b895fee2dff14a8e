"""Reads a supply chain: the table `supplies`, the products, and the sites' types, sizes and rules."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netdesign.formats.advice.names import nearest_node
from netdesign.formats.sheets.cells import Row
from netdesign.formats.tables.link_terms import CHOICES, NO, STATUSES, YES, read_module
from netdesign.formats.tables.sheet import Sheet
from netdesign.formats.text.numbers import shortened
from netdesign.problem.errors import InputError, listing, suggestion, warn
from netdesign.problem.modules import HubModule
from netdesign.problem.network import Network
from netdesign.problem.supplies import ANY_SUPPLY, Supply

_IS_SO = dict.fromkeys(YES, 1) | dict.fromkeys(NO, 0)


def known_node(sheet: Sheet, column: str, nodes: Mapping[str, int], row: Row) -> int:
    name = sheet.text(row, column)
    if name not in nodes and "" not in nodes:  # "" stands for an arc's end that could not be read, and may be this one
        raise InputError(f"{sheet.place(row, column)}: no arc touches {shortened(name)!r}.{nearest_node(name, nodes)}")
    return nodes.get(name, 0)


def words_of(sheet: Sheet, column: str) -> tuple[str, ...]:
    words = sheet.each(partial(sheet.text, column=column, required=False), "") if column in sheet.columns else []
    return tuple(words) if any(words) else ()


def read_supplies(sheet: Sheet | None, nodes: Mapping[str, int]) -> tuple[Supply, ...]:
    """The twins of their costs are read with the limits."""
    if sheet is None:
        return ()

    def read(row: Row) -> Supply:
        node, product = known_node(sheet, "node", nodes, row), sheet.text(row, "product", required=False)
        costs = (sheet.amount(row, column, empty=0.0) for column in ("unit_cost", "fixed_cost"))
        return Supply(node, product, sheet.amount(row, "capacity", may_be_infinite=True, empty=math.inf), *costs)  # type: ignore[arg-type]

    statuses = sheet.choices("status", STATUSES, "candidate, open or closed")
    return tuple(own._replace(status=status) for own, status in zip(sheet.each(read, Supply(0)), statuses, strict=True))


def read_origins(demands: Sheet, supplies: Sheet | None, nodes: Mapping[str, int]) -> list[int]:
    """A demand without an origin needs a supply of its product, unless it has a penalty."""
    offered = set() if supplies is None else set(words_of(supplies, "product") or [""] * len(supplies.rows))

    def read(row: Row) -> int:
        if supplies is None or demands.cell(row, "origin") != "" or (not supplies.rows and "origin" in demands.columns):
            return known_node(demands, "origin", nodes, row)
        product = demands.text(row, "product", required=False)
        if product in offered or (offered and demands.cell(row, "penalty") != ""):
            return ANY_SUPPLY
        lacks = f"no supply has {shortened(product)!r}.{suggestion(product, offered)}" if product else "no product."
        has = (
            f"The supplies have {listing(sorted(name or 'no product' for name in offered))}"
            if offered
            else "There are no supplies"
        )
        raise InputError(f"{demands.place(row, 'product')}: the demand has no origin, and {lacks} {has}")

    return demands.each(read, 0)


def _hub_modules(table: Sheet, nodes: Mapping[str, int], choices: list[int]) -> list[HubModule]:
    table = replace(table, rows=[row for row in table.rows if table.raw(row, "node") != ""])

    def read(row: Row) -> HubModule | None:
        if others := [column for column in ("arc", "from", "to", "fleet") if table.cell(row, column) != ""]:
            raise InputError(f"{table.place(row, others[0])}: the row names a node, so it is a size of that hub")
        module = read_module(node := known_node(table, "node", nodes, row), choices[node], table, row)
        return HubModule(*module[:4], table.text(row, "name", required=False), module.amounts)

    return list(filter(None, table.each(read, None)))


def site_terms(network: Network, sheets: Mapping[str, Sheet]) -> dict[str, Any]:
    """The network's fields for the sites and the products. The nodes that the table lists come first in `network`."""
    nodes, demands, count = sheets.get("nodes"), sheets["demands"], network.node_count
    is_whole = demands.choices("split", {word: 1 - value for word, value in _IS_SO.items()}, "yes or no")
    terms: dict[str, Any] = {"product": words_of(demands, "product"), "split": 1 - np.array(is_whole, np.int64)}
    choices = [0] * count
    if nodes is not None:
        for column in ("single_source", "one_next_stop"):
            terms[column] = (nodes.choices(column, _IS_SO, "yes or no") + choices)[:count]
        terms["node_type"] = (words_of(nodes, "type") + ("",) * count)[:count]
        choices = (nodes.choices("module_choice", CHOICES, "any, one or fractional") + choices)[:count]
    numbers = {name: node for node, name in enumerate(network.node_names)}
    sizes = _hub_modules(sheets["modules"], numbers, choices) if "modules" in sheets else []
    if nodes is not None:
        _check_sized_hubs(nodes, sizes, choices)
    if network.supplies and not replace(network, product=terms["product"]).is_supplied.any():
        warn(f"{sheets['supplies'].source}: no demand draws on a supply; leave its origin empty, or name its product")
    return terms | {"hub_modules": tuple(sizes), "hub_module_choice": choices}


def _check_sized_hubs(nodes: Sheet, sizes: list[HubModule], choices: list[int]) -> None:
    if any(choices) and not sizes:
        warn(f"{nodes.source}: there is a module_choice, but no row of the table modules names a node")
    sized = {nodes.rows[size.node].number for size in sizes if size.node < len(nodes.rows)}

    def check(row: Row) -> None:
        if row.number in sized and nodes.amount(row, "hub_capacity", may_be_infinite=True, empty=0.0) == math.inf:
            raise InputError(
                f"{nodes.place(row, 'hub_capacity')}: it is unlimited, so the hub's sizes would add nothing"
            )

    if not nodes.faults:
        nodes.each(check, None)
