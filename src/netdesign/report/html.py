"""Fills the page templates. Everything that comes from a user is escaped."""

from typing import Any

import jinja2

from netdesign.report.words import money


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("netdesign.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["money"] = money
    environment.filters["arrows"] = lambda text: text.replace(" <-> ", " \u2194 ").replace(" -> ", " \u2192 ")
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    return environment.get_template(template).render(**values)
