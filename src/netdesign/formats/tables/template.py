"""The workbooks that `netdesign init` writes: small networks with each column explained, and those of the recipes."""

import itertools
import math
from pathlib import Path

import numpy as np

from netdesign.formats.sheets.cells import Cell, Output
from netdesign.formats.sheets.workbook_writer import write_workbook
from netdesign.formats.tables.manual import meaning_of
from netdesign.formats.tables.schema import GUIDE, SCHEMAS
from netdesign.formats.text.files import write_bytes
from netdesign.network.geography import distance

MEANINGS = {f"{table}.{name}": meaning_of(schema, name) for table, schema in SCHEMAS.items() for name in schema.columns}
_LEFT_OUT = ("x", "y", "directed", "separate")
"""The sheet of explanations has these, but no table."""
_SHEETS = ("nodes", "arcs", "demands", "supplies", "modules", "limits", "scenarios", "periods", "rates", "history")
_SITES = [("Paris", 2.35, 48.86), ("Lille", 3.06, 50.63), ("Bruxelles", 4.35, 50.85), ("Köln", 6.96, 50.94)]
_SITES += [("Frankfurt", 8.68, 50.11), ("Strasbourg", 7.75, 48.57), ("Lyon", 4.84, 45.76)]
_LANES = [(0, 1, 220), (0, 2, 310), (0, 5, 490), (0, 6, 460), (1, 2, 110), (2, 3, 210), (2, 5, 430), (3, 4, 190)]
_LANES += [(4, 5, 220), (5, 6, 490), (0, 4, 570)]
_FLOWS = [(0, 3, 40), (0, 4, 25), (0, 6, 55), (1, 6, 12), (2, 0, 30), (3, 6, 18), (4, 1, 14), (5, 0, 21), (6, 4, 16)]


def _table(name: str, records: list[dict[str, Cell]]) -> Output:
    header = [column for column in SCHEMAS[name].columns if column not in _LEFT_OUT]
    header += list(dict.fromkeys(column for record in records for column in record if column not in header))
    return Output(name, header, [[record.get(column, "") for column in header] for record in records])


def _lane(start: str, end: str, km: float) -> dict[str, Cell]:
    """Trucks of 33 pallets, at 2 a kilometre and 70 kilometres an hour."""
    trucks: dict[str, Cell] = {"unit_cost": 2, "module_capacity": 33, "module_cost": 2 * km, "time": round(1 + km / 70)}
    return {"from": start, "to": end, "two_way": "yes", **trucks}


def _carrier() -> dict[str, list[dict[str, Cell]]]:
    """The pallets are ready in the evening, and due the next morning."""
    towns = [site[0] for site in _SITES]
    return {
        "nodes": [{"name": name, "longitude": east, "latitude": north} for name, east, north in _SITES],
        "arcs": [_lane(towns[a], towns[b], km) for a, b, km in _LANES],
        "demands": [
            {
                "origin": towns[a],
                "destination": towns[b],
                "demand": pallets,
                "ready": f"{17 + a % 3}:00",
                "due": "10:00",
            }
            for a, b, pallets in _FLOWS
        ],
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


def _years() -> dict[str, list[dict[str, Cell]]]:
    """The supply chain over four years, in which the east grows. Paris has a small warehouse already."""
    records, years, east = _supply_chain(), range(2027, 2031), {name for name, x, _ in _SITES if x > 6}
    records["periods"] = [{"name": year, "weight": round(0.9**at, 2)} for at, year in enumerate(years)]
    records["demands"] = [
        row
        | {
            "period": year,
            "demand": round(float(row["demand"]) * (0.3 + 0.35 * at if row["destination"] in east else 0.9)),
        }
        for row in records["demands"]
        for at, year in enumerate(years)
    ]
    for site in (row for row in records["nodes"] if row["type"] == "DC"):
        site |= {"opening_cost": 600, "closing_cost": 400}
    for size in records["modules"]:
        size |= {"opening_cost": float(size["cost"]) / 5}
        size |= {"existing": 1} if (size["node"], size["name"]) == ("DC Paris", "small") else {}
    records["supplies"].append({"node": "Plant Mannheim", "product": "frozen", "period": 2030, "capacity": 200})
    return records


def _seasons() -> dict[str, list[dict[str, Cell]]]:
    """The supply chain over four quarters. The plants cannot make all that the last one wants."""
    records, season = _supply_chain(), {"Q1": 0.6, "Q2": 0.7, "Q3": 0.9, "Q4": 1.8}
    records["periods"] = [{"name": quarter, "weight": 1} for quarter in season]
    records["demands"] = [
        row | {"period": quarter, "demand": round(factor * float(row["demand"]))}
        for row in records["demands"]
        for quarter, factor in season.items()
    ]
    for site in (row for row in records["nodes"] if row["type"] == "DC"):
        site |= {"timing": "once", "holding_cost": 4, "storage": 200, "min_throughput": 40}
    return records


WITH_ALL_COLUMNS = {"carrier": _carrier, "supply-chain": _supply_chain, "periods": _years, "stock": _seasons}


def write_template(path: Path, kind: str = "carrier") -> None:
    if kind not in WITH_ALL_COLUMNS:
        write_bytes(path, (Path(__file__).parent / "workbooks" / f"{kind}.xlsx").read_bytes())
        return
    records = WITH_ALL_COLUMNS[kind]()
    guide = [
        ("", "", "The towns are real; the lanes, costs and demands are invented. Replace them with your own."),
        ("", "", "Optional columns may stay empty, or be deleted. Then run: netdesign solve FILE.xlsx"),
        *((*key.split("."), meaning) for key, meaning in MEANINGS.items()),
    ]
    tables = [_table(name, records.get(name, [])) for name in _SHEETS]
    write_workbook([*tables, Output(GUIDE, ("sheet", "column", "meaning"), guide)], path, notes=MEANINGS)
