"""The workbook that `netdesign init` writes: a small network that solves, with each column explained."""

import itertools
import math
from pathlib import Path

import numpy as np

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.sheets.workbook_writer import write_workbook
from netdesign.formats.tables.schema import GUIDE
from netdesign.problem.geography import distance

MEANINGS = {
    "nodes.name": "Required. The site's name, as the other sheets spell it.",
    "nodes.longitude": "In degrees east, for the map. Columns x and y do for a plain drawing.",
    "nodes.latitude": "In degrees north.",
    "nodes.hub_cost": "Paid once if any flow passes through the site. Flow that starts or ends there never counts.",
    "nodes.hub_capacity": "The most that may pass through. Empty: no limit.",
    "nodes.handling_cost": "For each unit that passes through.",
    "nodes.handling_time": "Added to a route's time for passing through.",
    "nodes.hub_status": "candidate (the default), open (must be a hub) or closed (nothing may pass through).",
    "nodes.type": "Any word, such as plant or DC. It groups the outputs, and a limit can count that type's open hubs.",
    "nodes.module_choice": "For a site with sizes in the sheet modules: any (the default), one or fractional.",
    "nodes.single_source": "yes: all demand that ends here arrives over one link, or all from the site's own supply.",
    "nodes.one_next_stop": "yes: all flow for one destination leaves this site by one link.",
    "arcs.from": "Required. One end of the link.",
    "arcs.to": "Required. Its other end.",
    "arcs.two_way": "no (the default): one-way. yes: the capacity holds in each direction. shared: for both together.",
    "arcs.fixed_cost": "Paid once if the link is open. With modules it may be empty.",
    "arcs.unit_cost": "For each unit of flow on the link.",
    "arcs.capacity": "What the open link holds without any module; inf for no limit. With modules it may be empty.",
    "arcs.module_capacity": "What one module holds, such as a truck. Modules are bought in whole numbers.",
    "arcs.module_cost": "The cost of one module.",
    "arcs.max_modules": "The most modules on the link. Empty: no limit.",
    "arcs.module_choice": "any (the default), one (a single module in all) or fractional (any amount).",
    "arcs.time": "To cross the link, in the unit of max_time.",
    "arcs.status": "candidate (the default), open (must be kept) or closed (ruled out).",
    "arcs.name": "Tells apart links with the same ends.",
    "arcs.risks": "Names, separated by ;. Links that share one fail together, as in a duct or on a bridge.",
    "demands.origin": "Where the demand starts. Empty: any supply of its product may serve it.",
    "demands.destination": "Required. Where it ends.",
    "demands.demand": "Required. How much, in the unit of the capacities.",
    "demands.max_hops": "The most links on a route. Empty: no limit.",
    "demands.max_time": "The longest that a route may take. Empty: no limit.",
    "demands.failure_max_hops": "In place of max_hops, for a backup and after a failure. inf: no limit then.",
    "demands.failure_max_time": "In place of max_time, for a backup and after a failure. inf: no limit then.",
    "demands.penalty": "The cost of each unit that is not served. Empty: all must be served.",
    "demands.protection": "1+1: one route, and a backup that shares no link or risk with it. 1+1 nodes: nor a site.",
    "demands.scenario": "The scenario that the row belongs to. Empty: all. One design serves all scenarios.",
    "demands.name": "Tells apart demands with the same ends.",
    "demands.product": "What is wanted. With an origin, it draws on that site's supply of it, if any.",
    "demands.split": "no: the demand takes one route, in any variant.",
    "supplies.node": "A site at which a product can be had. What it supplies counts as passing through it.",
    "supplies.product": "The product, as the demands spell it.",
    "supplies.capacity": "The most that it gives. Empty: no limit.",
    "supplies.unit_cost": "For each unit that it gives.",
    "supplies.fixed_cost": "Paid once if it gives anything.",
    "supplies.status": "candidate (the default), open (must be kept) or closed (ruled out).",
    "limits.measure": "hubs, links, fixed_cost, a type of site, or a name such as co2 with a column such as unit_co2.",
    "limits.max": "The most allowed. 10% is that share of what is served, in each scenario.",
    "limits.min": "The least allowed, for a measure that does not count flow.",
    "limits.price": "A cost for each unit of the measure.",
    "modules.from": "For links with several kinds of module, a row a kind: one end of the link.",
    "modules.to": "Its other end.",
    "modules.arc": "The link's name, where its ends do not tell it apart.",
    "modules.capacity": "What one module of this kind holds.",
    "modules.cost": "The cost of one.",
    "modules.max_count": "The most of this kind on the link. Empty: no limit.",
    "modules.name": "What to call the kind.",
    "modules.node": "In place of a link: the site of which this is a size.",
    "modules.fleet": "In the balanced variant, each fleet comes back by itself.",
    "scenarios.name": "A scenario that the demands name. Without rows here, all have the same weight.",
    "scenarios.weight": "How much its flow costs and penalties count, such as its share of the year.",
}
_SHEETS = ("nodes", "arcs", "demands", "supplies", "modules", "limits", "scenarios")
_SITES = [("Paris", 2.35, 48.86), ("Lille", 3.06, 50.63), ("Bruxelles", 4.35, 50.85), ("Köln", 6.96, 50.94)]
_SITES += [("Frankfurt", 8.68, 50.11), ("Strasbourg", 7.75, 48.57), ("Lyon", 4.84, 45.76)]
_LANES = [(0, 1, 220), (0, 2, 310), (0, 5, 490), (0, 6, 460), (1, 2, 110), (2, 3, 210), (2, 5, 430), (3, 4, 190)]
_LANES += [(4, 5, 220), (5, 6, 490), (0, 4, 570)]
_FLOWS = [(0, 3, 40), (0, 4, 25), (0, 6, 55), (1, 6, 12), (2, 0, 30), (3, 6, 18), (4, 1, 14), (5, 0, 21), (6, 4, 16)]


def _table(name: str, records: list[dict[str, Cell]]) -> Output:
    header = [key.partition(".")[2] for key in MEANINGS if key.startswith(f"{name}.")]
    header += list(dict.fromkeys(column for record in records for column in record if column not in header))
    return Output(name, header, [[record.get(column, "") for column in header] for record in records])


def _lane(start: str, end: str, km: float) -> dict[str, Cell]:
    """Trucks of 33 pallets, at 2 a kilometre and 70 kilometres an hour."""
    trucks: dict[str, Cell] = {"unit_cost": 2, "module_capacity": 33, "module_cost": 2 * km, "time": round(1 + km / 70)}
    return {"from": start, "to": end, "two_way": "yes", **trucks}


def _carrier() -> dict[str, list[dict[str, Cell]]]:
    towns = [site[0] for site in _SITES]
    return {
        "nodes": [{"name": name, "longitude": east, "latitude": north} for name, east, north in _SITES],
        "arcs": [_lane(towns[a], towns[b], km) for a, b, km in _LANES],
        "demands": [{"origin": towns[a], "destination": towns[b], "demand": pallets} for a, b, pallets in _FLOWS],
    }


def _supply_chain() -> dict[str, list[dict[str, Cell]]]:
    """Two plants, four warehouses in two sizes, and a customer in each town. A delivery over 250 km is far."""
    depots = [(f"DC {name}", east + 0.25, north - 0.2) for name, east, north in _SITES[::2]]
    kinds = {"plant": [("Plant Reims", 4.03, 49.26), ("Plant Mannheim", 8.47, 49.49)], "DC": depots, "customer": _SITES}
    own: dict[str, dict[str, Cell]] = {"plant": {}, "DC": {"module_choice": "one", "handling_cost": 2}}
    own["customer"] = {"single_source": "yes"}
    records: dict[str, list[dict[str, Cell]]] = {name: [] for name in ("nodes", "arcs", "demands", "modules")}
    for kind, sites in kinds.items():
        records["nodes"] += [
            {"name": name, "longitude": x, "latitude": y, "type": kind, **own[kind]} for name, x, y in sites
        ]
    for first, second, rate in (("plant", "DC", 0.04), ("DC", "customer", 0.12)):
        for start, end in itertools.product(kinds[first], kinds[second]):
            km = float(distance(np.array(start[1:]), np.array(end[1:]), True))
            terms: dict[str, Cell] = {"fixed_cost": 0, "unit_cost": round(rate * km, 1), "capacity": math.inf}
            records["arcs"].append(
                {"from": start[0], "to": end[0], "unit_far": int(first == "DC" and km > 250), **terms}
            )
    for (name, _, _), pallets in zip(_SITES, (90, 30, 45, 50, 40, 20, 55), strict=True):
        records["demands"] += [{"destination": name, "product": "dry", "demand": pallets}]
        records["demands"] += [{"destination": name, "product": "frozen", "demand": pallets // 3}]
    for (name, _, _), (size, pallets, cost) in itertools.product(depots, (("small", 130, 1500), ("large", 300, 2400))):
        records["modules"].append({"node": name, "name": size, "capacity": pallets, "cost": cost})
    made = ("Plant Reims", "dry", 250, 3), ("Plant Mannheim", "dry", 250, 4), ("Plant Mannheim", "frozen", 150, 6)
    records["supplies"] = [dict(zip(("node", "product", "capacity", "unit_cost"), row, strict=True)) for row in made]
    return records | {"limits": [{"measure": "far", "max": "20%"}, {"measure": "DC", "max": 3}]}


def write_template(path: Path, kind: str = "carrier") -> None:
    records = _supply_chain() if kind == "supply-chain" else _carrier()
    guide = [
        ("", "", "The towns are real; the lanes, costs and demands are invented. Replace them with your own."),
        ("", "", "Optional columns may stay empty, or be deleted. Then run: netdesign solve FILE.xlsx"),
        *((*key.split("."), meaning) for key, meaning in MEANINGS.items()),
    ]
    tables = [_table(name, records.get(name, [])) for name in _SHEETS]
    write_workbook([*tables, Output(GUIDE, ("sheet", "column", "meaning"), guide)], path, notes=MEANINGS)
