"""Reads an `.ods` workbook, the OpenDocument format of LibreOffice, by odfdo."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import odfdo

from netdesign.formats.sheets.cells import Cell, Unusable, date_cell, duration, number_cell
from netdesign.formats.sheets.worksheet import MOST_COLUMNS, MOST_ROWS, SAVE_AGAIN, Loaders, Worksheet

MOST_CELLS = 50_000_000
"""A few bytes can repeat a cell billions of times, so a sheet is refused beyond this many."""
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SHOWN = re.compile(r"([^\d]*)([\d.,'\s]*\d)([^\d]*)")


def ods_loaders(data: bytes) -> Loaders:
    document = odfdo.Document(io.BytesIO(data))
    styles = document.content.root.get_elements("//style:style[style:table-properties/@table:display='false']")
    hidden = {style.get_attribute_string("style:name") for style in styles}
    return {str(table.name): partial(_worksheet, table, table.style in hidden) for table in document.body.tables}


def _repeated(parent: Any, tag: str, count: str) -> Iterator[tuple[range, Any]]:
    """The positions, from 0, of each row or column. They may lie in groups."""
    position = 0
    for element in parent.get_elements(f"descendant::{tag}"):
        yield (span := range(position, position + int(element.attributes.get(count, 1)))), element
        position = span.stop


def _is_hidden(element: Any) -> bool:
    return bool(element.attributes.get("table:visibility", "visible") != "visible")


def _worksheet(table: Any, is_hidden: bool) -> Worksheet:
    sheet, size = Worksheet(is_hidden), 0
    columns = _repeated(table, "table:table-column", "table:number-columns-repeated")
    sheet.hidden_columns = [span for span, column in columns if _is_hidden(column)]
    for rows, row in _repeated(table, "table:table-row", "table:number-rows-repeated"):
        cells: list[Cell] = []
        for source in row.children:
            given = source.attributes
            down, across = (int(given.get(f"table:number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
            if down * across > 1:
                top, left = rows.start + 1, len(cells)
                sheet.merged.append((range(top, top + down), range(left, left + across)))
            cell = _cell(source, given) if source.tag == "table:table-cell" else ""
            cells += [cell] * min(int(given.get("table:number-columns-repeated", 1)), MOST_COLUMNS - len(cells))
        while cells and cells[-1] == "":
            cells.pop()
        if cells and ((size := size + len(cells) * len(rows)) > MOST_CELLS or rows.stop > MOST_ROWS):
            raise ValueError(f"the sheet {table.name} has more than {MOST_CELLS:,} cells or {MOST_ROWS:,} rows")
        for position in rows if cells else ():
            sheet.add_row(position + 1, cells)
            sheet.hidden_rows.update([position + 1] * _is_hidden(row))
    return sheet


def _number_format(value: float, shown: str) -> str | None:
    """The file has each cell as it is shown. From that comes a format with its unit, and with its leading zeros."""
    if (found := _SHOWN.fullmatch(shown)) is None:
        return None
    is_padded = found[2].isdigit() and found[2][0] == "0" and float(found[2]) == value
    before, after = (f'"{text}"' if text.strip(" -") else "" for text in (found[1], found[3]))
    return f"{before}{'0' * len(found[2]) if is_padded else 'General'}{after}"


def _text(element: Any) -> str:
    """odfdo's own text would show a link as Markdown."""
    inner = (_text(child) if child.tag in ("text:a", "text:span") else child.inner_text for child in element.children)
    tails = (child.tail or "" for child in element.children)
    return str(element.text or "") + "".join(text + tail for text, tail in zip(inner, tails, strict=True))


def _cell(source: Any, given: dict[str, str]) -> Cell:
    kind = given.get("office:value-type")
    shown = "\n".join(_text(child) for child in source.children if child.tag == "text:p")
    if given.get("calcext:value-type") == "error" or ("table:formula" in given and re.match(r"#[A-Z]|Err:\d", shown)):
        return Unusable(f"the cell shows the error {shown}")
    if kind in ("float", "percentage", "currency"):
        return number_cell(value := float(given["office:value"]), _number_format(value, shown))
    if kind == "time" and (found := _DURATION.fullmatch(given["office:time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        return duration((24 * days + hours + minutes / 60 + seconds / 3600) * (-1 if found[1] else 1))
    if kind in ("date", "time"):
        return date_cell(given.get("office:date-value") or shown)
    if kind == "boolean":
        return given["office:boolean-value"]
    if kind is None and "table:formula" in given and not source.children:
        return Unusable(f"the formula has no stored value; {SAVE_AGAIN}")
    return given.get("office:string-value") or shown
