"""A MIP as the text of an LP or MPS file, with exact numbers and in the dialect that CBC, SCIP and HiGHS all read."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from netdesign.solvers.protocol import Mip

_RELATIONS = {"E": "=", "G": ">=", "L": "<="}


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _constraints(mip: Mip) -> Iterator[tuple[int, str, float]]:
    """The row, the MPS sense and the right-hand side of each. A row with two sides is two constraints."""
    for row, (low, high) in enumerate(zip(mip.row_lower.tolist(), mip.row_upper.tolist(), strict=True)):
        sides = [("E", low)] if low == high else [("G", low), ("L", high)]
        yield from ((row, sense, side) for sense, side in sides if math.isfinite(side))


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    """Some readers limit a line's length, so there are four terms on each."""
    shown = [f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}" for value, name in terms]
    return "\n  ".join(" ".join(shown[start : start + 4]) for start in range(0, len(shown), 4))


def lp_text(mip: Mip, names: Sequence[str]) -> str:
    start, column, value = mip.matrix.indptr.tolist(), mip.matrix.indices.tolist(), mip.matrix.data.tolist()
    lines = ["Minimize", f" cost: {_sum(zip(mip.cost.tolist(), names, strict=True))}", "Subject To"]
    for number, (row, sense, side) in enumerate(_constraints(mip)):
        terms = [(value[entry], names[column[entry]]) for entry in range(start[row], start[row + 1])]
        lines.append(f" r{number}: {_sum(terms or [(0.0, names[0])])} {_RELATIONS[sense]} {_number(side)}")
    lines.append("Bounds")
    for name, low, high in zip(names, mip.lower.tolist(), mip.upper.tolist(), strict=True):
        lines.append(f" {_number(low)} <= {name}" + (f" <= {_number(high)}" if math.isfinite(high) else ""))
    integers = " ".join(name for name, integer in zip(names, mip.integer, strict=True) if integer)
    lines += ["Generals", *textwrap.wrap(integers, initial_indent=" ", subsequent_indent=" "), "End", ""]
    return "\n".join(lines)


def mps_text(mip: Mip, names: Sequence[str]) -> str:
    constraints = list(_constraints(mip))
    matrix = mip.matrix[[row for row, _, _ in constraints]].tocsc()
    start, row, value = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    lines = ["NAME netdesign FREE", "ROWS", " N cost"]
    lines += [f" {sense} r{number}" for number, (_, sense, _) in enumerate(constraints)]
    lines.append("COLUMNS")
    in_integers = False
    for column, name in enumerate(names):
        if mip.integer[column] != in_integers:
            in_integers = not in_integers
            lines.append(f" M{column} 'MARKER' '{'INTORG' if in_integers else 'INTEND'}'")
        lines.append(f" {name} cost {_number(mip.cost[column])}")
        lines += [f" {name} r{row[entry]} {_number(value[entry])}" for entry in range(start[column], start[column + 1])]
    lines += [" M 'MARKER' 'INTEND'"] * in_integers + ["RHS"]
    lines += [f" RHS r{number} {_number(side)}" for number, (_, _, side) in enumerate(constraints) if side]
    lines.append("BOUNDS")
    for name, low, high in zip(names, mip.lower.tolist(), mip.upper.tolist(), strict=True):
        lines += [f" LO BOUND {name} {_number(low)}"] * (low != 0)
        lines.append(f" UP BOUND {name} {_number(high)}" if math.isfinite(high) else f" PL BOUND {name}")
    return "\n".join([*lines, "ENDATA", ""])
