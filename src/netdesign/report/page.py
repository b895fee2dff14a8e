"""The library's `show`: a design's page, for a notebook or a file."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from netdesign.formats.text.files import PathLike, plain_suffix, write_text
from netdesign.network.errors import InputError, note
from netdesign.network.network import Network
from netdesign.network.result import Result
from netdesign.report.comparison import compare
from netdesign.report.design_page import design_page


def check_page_name(path: Path) -> None:
    if (suffix := plain_suffix(path)) not in ("", ".html", ".htm"):
        advice = "For a PDF, print that page from a browser; `netdesign export` writes its tables"
        raise InputError(f"{path}: a page is HTML, so its name must end in .html, not {suffix}. {advice}")


@dataclass(frozen=True)
class Page:
    """A page of HTML, which a notebook displays."""

    html: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        check_page_name(Path(path))
        write_text(Path(path), self.html)

    def _repr_html_(self) -> str:
        style = "width:100%;height:960px;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def make_page(
    network: Network, results: Sequence[Result], names: Sequence[str], title: str, stress_limit: float
) -> Page:
    """The page of the last result, with the changes from the first."""
    result, found = results[-1], []
    if stress_limit and result.design is not None and not (result.has_stock or result.broken_rules or network.is_timed):
        from netdesign.stress_test.run import period_stresses  # the solvers are slow to import

        found = period_stresses(network, result, stress_limit)
    comparison = compare(network, results[0], result, names[0]) if len(results) > 1 else None
    before = list(zip(names[:-1], results[:-1], strict=True))
    if not before and network.history and result.design is not None and result.status != "baseline":
        from netdesign.baseline.pricing import baseline

        try:
            before = [("Today", baseline(network, result.variant))]
        except InputError as error:
            note(f"the page shows no saving: {error}")
    return Page(design_page(network, result, title, found, comparison, before, names[-1]))


def show(
    network: Network,
    result: Result,
    *,
    title: str = "Network design",
    before: Result | Mapping[str, Result] | None = None,
    stress_limit: float = 10.0,
) -> Page:
    """The page of `netdesign report`; with a design from `before`, or several by name, that of `netdesign compare`."""
    others = {"Before": before} if isinstance(before, Result) else before or {}
    return make_page(network, [*others.values(), result], [*others, "This design"], title, stress_limit)
