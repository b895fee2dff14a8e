"""How a network and a result show in a notebook."""

import html
from collections.abc import Mapping


def html_table(title: str, facts: Mapping[str, object]) -> str:
    """Facts without a value are left out."""
    given = {name: value for name, value in facts.items() if value not in (None, "")}
    texts = {name: f"{own:,.10g}" if isinstance(own, int | float) else str(own) for name, own in given.items()}
    rows = "".join(f"<tr><th>{html.escape(name)}</th><td>{html.escape(text)}</td></tr>" for name, text in texts.items())
    return f"<table><caption>{html.escape(title)}</caption>{rows}</table>"
