"""Fills the page templates. Everything that comes from a user is escaped."""

from collections.abc import Iterable
from typing import Any

import jinja2

from netdesign.report.words import money, sentence


def _view_box(ticks: Iterable[tuple[float, float]], left: float, height: float) -> str:
    """A chart's frame, widened to the left for its longest label in a phone's large letters."""
    more = max(14 * max((len(money(value)) for _, value in ticks), default=0) + 10 - left, 0)
    return f"{-more} 0 {1000 + more} {height}"


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("netdesign.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["money"] = money
    environment.filters["fixed"] = lambda value, digits: f"{round(value, digits) + 0.0:,.{digits}f}"
    environment.filters["sentence"] = sentence
    environment.filters["view_box"] = _view_box
    environment.filters["arrows"] = lambda text: text.replace(" <-> ", " \u2194 ").replace(" -> ", " \u2192 ")
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    return environment.get_template(template).render(**values)
