"""Settles what the supplies and the lanes of a supply chain mean where their tables allow two readings."""

from collections.abc import Mapping

import numpy as np

from netdesign.formats.sheets.grid import Cells
from netdesign.formats.tables.sheet import Sheet

_OF_CUSTOMERS = {"arcs": ("to",), "demands": ("destination",), "modules": ("to",), "unit_costs": ("to", "destination")}
_OF_CUSTOMERS |= {"rates": ("to",)}


def _settle_products(supplies: Sheet, demands: Sheet) -> None:
    """A supply without a product serves only demands without one."""
    wanted = list(dict.fromkeys(demands.texts("product")[~demands.has("origin")]))
    is_bare = ~supplies.has("product") & (len(wanted) > 0 and "" not in wanted)
    answers = {"every": "it has each product, and its terms hold for each by itself", "none": "it is not to be used"}
    if supplies.ask("products", is_bare, "the supply has no product, and each demand has one", answers) == "every":
        products = [wanted if name == "" else [name] for name in supplies.texts("product")]
        supplies.keep(np.repeat(np.arange(supplies.count), list(map(len, products))))
        supplies.put("product", Cells.of(name for own in products for name in own))
    elif not is_bare.all():
        supplies.keep(~is_bare)


def _settle_loops(sheets: Mapping[str, Sheet], sites: set[str], customers: set[str]) -> None:
    """A lane from 1 to 1 that has a cost shows that sites and customers are numbered alike."""
    arcs = sheets["arcs"]
    is_loop = (arcs.texts("from") == arcs.texts("to")) & arcs.cells("to").where(customers.__contains__)
    if not is_loop.any():
        return
    is_loop &= arcs.amounts("unit_cost") + arcs.amounts("fixed_cost") > 0
    answers = {"same": "a site serves the demand of its own name at no cost"}
    if sites >= set(arcs.texts("from")) and not ("nodes" in sheets and sheets["nodes"].says("single_source")):
        answers = {"apart": "from names sites and to names customers, which are other places"} | answers
    cause = "a lane from a customer to itself has a cost, but would not be used"
    if arcs.ask("loops", is_loop, cause, answers) == "apart":
        for table in sheets.keys() & _OF_CUSTOMERS:
            for column in filter(sheets[table].says, _OF_CUSTOMERS[table]):
                sheets[table].rewrite(column, lambda name: f"customer {name}" if name in sites else name)


def _doubt_half_table(arcs: Sheet, sites: set[str], customers: set[str]) -> None:
    """A table of distances lists each pair once. Lanes between customers, or back to a supply, show one."""
    is_onward = arcs.cells("from").where(customers.__contains__)
    if arcs.says("two_way") or not is_onward.any():
        return
    ends = zip(arcs.texts("from")[is_onward], arcs.texts("to")[is_onward], strict=True)
    pairs = {(start, end) for start, end in ends if start != end}
    among = {pair for pair in pairs if pair[1] in customers}
    is_whole = len(customers) > 2 and len(among) == len(customers) * (len(customers) - 1) // 2
    if (is_whole or any(end in sites for _, end in among)) and not any(pair[::-1] in pairs for pair in pairs):
        cause = f"{arcs.source}: each pair of places is listed once, so goods could go only one way between them"
        readings = {"the lanes run both ways": "yes", "they are one-way": "no"}
        meant = {text: [("value", "arcs.two_way", word)] for text, word in readings.items()}
        arcs.options.ask("arcs.ways", cause, {}, meant)


def settle_supplies(sheets: Mapping[str, Sheet]) -> None:
    if (supplies := sheets.get("supplies")) is not None and supplies.count:
        sites, customers = set(supplies.texts("node")), set(sheets["demands"].texts("destination"))
        _settle_products(supplies, sheets["demands"])
        _settle_loops(sheets, sites, customers)
        if not (sheets["arcs"].texts("from") == sheets["arcs"].texts("to")).any():
            _doubt_half_table(sheets["arcs"], sites, set(sheets["demands"].texts("destination")))
