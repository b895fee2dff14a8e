"""A result in words."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from netdesign.network.errors import listing
from netdesign.network.result import Result
from netdesign.network.rules import survived
from netdesign.network.stress import Loss, Stress


def money(value: float) -> str:
    """Ten significant digits at most, and cents only where there are any."""
    if value != 0 and not 1 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.{2 if abs(value) >= 1000 else 4}f}".rstrip("0").removesuffix(".")


def signed_money(value: float) -> str:
    return f"{'+' if value > 0 else '-' if value < 0 else ''}{money(abs(value))}"


def certainty(result: Result) -> str:
    if result.status == "baseline":
        return "This is today's network, as its history shows it."
    if result.kept:
        possible = f"A better routing could save at most {result.gap or 1:.2%}"
        saving = "No routing over it costs less" if result.status == "optimal" else possible
        return f"What is open and bought was kept as given. {saving}."
    if result.new_spending is not None:
        possible = f"Other additions could save at most {result.gap or 1:.2%} of the total"
        saving = "No other additions cost less" if result.status == "optimal" else possible
        return f"The earlier design was kept. {saving}."
    if result.status == "optimal":
        return "This design is optimal: no other costs less."
    if result.gap is None or not result.lower_bound:
        return "No lower bound was found, so it is not known how much a better design could save."
    percent = f"{result.gap:.2%}" if result.gap >= 1e-4 else "0.01%"
    return f"No design costs less than {money(result.lower_bound)}, so a better one could save at most {percent}."


def survival_words(survive: str) -> str:
    """Such as `any one link or node`; empty if nothing must be survived."""
    kinds = [{"links": "link", "hubs": "node", "risks": "risk"}[kind] for kind in survived(survive)]
    return "any one " + " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]])) if kinds else ""


def loss_words(loss: Loss) -> str:
    least, most = (money(float(f"{amount:.7g}")) for amount in (loss.least, loss.most))
    return (least if least == most else f"{least} to {most}") + f" in {loss.scenario}" * bool(
        loss.scenario and loss.most
    )


def _all(stress: Stress) -> str:
    return "All demand" if stress.serves_all else "The demand that the design serves"


def growth_words(stress: Stress) -> str:
    if stress.growth == math.inf:
        return "No capacity limits how far the demand can grow."
    least, most = (f"{factor:.4g}" for factor in (stress.growth, stress.most_growth))
    factor = least if least == most else f"at least {least}" + f", and at most {most}," * (most != "inf")
    full = f" The bottleneck is {listing(stress.bottleneck, 5)}." * bool(stress.bottleneck)
    return f"{_all(stress)} can grow by a factor of {factor} before the design is full.{full}"


def failure_words(stress: Stress) -> str:
    if not stress.losses:
        return "The design serves no demand."
    parts, unsettled = [], sum(loss.least == 0 < loss.most for loss in stress.losses)
    for kind, name in (("link", "links"), ("hub", "sites that flow passes through"), ("risk", "risks")):
        settled = [loss for loss in stress.losses if loss.kind == kind and not loss.least == 0 < loss.most]
        if settled:
            parts.append(f"{sum(loss.least > 0 for loss in settled):,} of {len(settled):,} {name}")
    if not any(loss.most for loss in stress.losses):
        return f"{_all(stress)} can still be served after each of the {len(stress.losses):,} failures."
    if not unsettled:
        return f"Demand goes unserved on the loss of {' and '.join(parts)}."
    known = f" Among the others, demand goes unserved on the loss of {' and '.join(parts)}." * bool(parts)
    return f"{unsettled:,} of the {len(stress.losses):,} failures were not settled in the time given.{known}"


def spans(by_period: Mapping[str, str]) -> str:
    """Such as `small in 2027, large from 2028 to 2031`. A period without a word is left out."""
    runs = (
        (word, [period for period, _ in own]) for word, own in groupby(by_period.items(), lambda item: item[1]) if word
    )
    return ", ".join(
        f"{word} in {own[0]}" if len(own) == 1 else f"{word} from {own[0]} to {own[-1]}" for word, own in runs
    )


def decimals_for(values: Iterable[float]) -> int:
    """The same for a whole column: none for whole or large numbers, and more for very small ones."""
    known = [abs(value) for value in values if math.isfinite(value)]
    if (
        not (largest := max(known, default=0))
        or largest >= 10_000
        or all(abs(own - round(own)) < 1e-7 * largest for own in known)
    ):
        return 0
    return 2 if largest >= 0.1 else min(2 - math.floor(math.log10(largest)), 15)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of a table whose first column stands left, and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]


_PLAIN_WORDS = {
    r"the limit on (.+?) cannot be met: its max is (\S+), and the least value( found)? that would do(.*?) is": (
        r"no design keeps \1 at \2 or under; the least\3 that would do\4 is"
    ),
    r"the limit on (.+?) cannot be met: its min is (\S+), and": r"no design brings \1 up to \2;",
    r"\bhub_capacity, hub_modules\b|\bhub_modules\b": "the sites' sizes",
    r"(?<=a )hub_capacity\b|(?<=its )hub_capacity\b": "capacity",
    r"\bhub_capacity\b": "the sites' capacities",
    r"(?<=is )single_source\b|(?<=are )single_source\b": "served from one site",
    r"\bsingle_source\b": "single sourcing",
    r"\bone_next_stop\b": "a load plan",
    r"\bmax_hops\b": "limit on legs",
    r"\bmax_time\b": "limit on time",
    r"\bhub_status\b": "status",
    r"\bmin_(flow|throughput)\b": r"minimum \1",
    r"\bfixed_cost\b": "the fixed cost",
    r"\bmax_(count|modules)\b": "limit on modules",
}


def sentence(reason: str) -> str:
    """A reason or a broken rule for a page, whose readers have not seen the tables."""
    for pattern, words in _PLAIN_WORDS.items():
        reason = re.sub(pattern, words, reason)
    return f"{reason[:1].upper()}{reason[1:]}."
