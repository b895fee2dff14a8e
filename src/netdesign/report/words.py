"""A result in words."""

from netdesign.problem.network import Network
from netdesign.problem.result import Result


def money(value: float) -> str:
    """Ten significant digits at most, and cents only where there are any."""
    if value != 0 and not 1 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.{2 if abs(value) >= 1000 else 4}f}".rstrip("0").removesuffix(".")


def certainty(result: Result) -> str:
    if result.status == "optimal":
        return "This design is optimal: no other costs less."
    if result.gap is None or not result.lower_bound:
        return "No lower bound was found, so it is not known how much a better design could save."
    percent = f"{result.gap:.2%}" if result.gap >= 1e-4 else "0.01%"
    return f"No design costs less than {money(result.lower_bound)}, so a better one could save at most {percent}."


def summary(network: Network, result: Result) -> str:
    how = f"{result.variant}, {result.method}, {result.seconds:.1f} s" + (", interrupted" if result.interrupted else "")
    lines = [f"Status      {result.status} ({how})"]
    if result.objective is not None:
        demands = f"{network.commodity_count} demands on {len(result.routes)} routes"
        arcs = f"{len(result.open_arcs)} of {network.arc_count} arcs"
        bought = f", with {money(sum(item.count for item in result.modules))} modules" if network.modules else ""
        lines += [
            f"Total cost  {money(result.objective)}",
            f"Fixed cost  {money(result.fixed_cost or 0)} for {arcs}{bought}",
            f"Flow cost   {money(result.flow_cost or 0)} for {demands}",
            certainty(result),
        ]
    elif result.status == "infeasible":
        lines.append("No design can meet the demand.")
    else:
        lines.append("No design was found, and none was ruled out. A longer --time-limit may settle it.")
    return "\n".join(lines + [f"Note: {note}." for note in result.notes])
