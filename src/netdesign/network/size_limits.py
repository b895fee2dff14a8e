"""Size limits, far above real use, so that a damaged file is refused before it fills the memory."""

from netdesign.network.errors import InputError

MAX_COUNT = {"nodes": 1_000_000, "arcs": 5_000_000, "commodities": 1_000_000, "periods": 400}
MAX_COST_TABLE = 20_000_000
MAX_FILE_BYTES = 512 * 2**20
MAX_VALUE = 1e30


def check_count(kind: str, count: int, place: str) -> None:
    if count > MAX_COUNT[kind]:
        raise InputError(f"{place}: {count:,} {kind} is above the limit of {MAX_COUNT[kind]:,}")


def check_cost_table(arcs: int, commodities: int, place: str) -> None:
    if arcs * commodities > MAX_COST_TABLE:
        costs = f"unit costs for {arcs:,} arcs times {commodities:,} commodities"
        raise InputError(f"{place}: {costs} are above the limit of {MAX_COST_TABLE:,} entries")
