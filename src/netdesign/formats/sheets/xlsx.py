"""Reads an `.xlsx` workbook by openpyxl, with what its fast reader leaves out: merged and hidden cells."""

import io
import re
import zipfile
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import cache, partial, reduce
from itertools import tee
from typing import Any

import openpyxl
from openpyxl.chartsheet import Chartsheet
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from netdesign.formats.sheets.cells import Cell, Literal, Unusable, date_cell, duration, number_cell, shows_only_time
from netdesign.formats.sheets.worksheet import MOST_ROWS, SAVE_AGAIN, Loaders, Worksheet

_TAG = re.compile(rb"<(?:\w+:)?(row|col|mergeCell)\s([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)["']""")
# Not from openpyxl, which reports this attribute as set where it is absent.
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)["']""")
# A formula that no value follows. A zero byte means UTF-16, in which this pattern would miss it.
_MAY_LACK_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f(?:\s[^<>]*)?/>)(?!<(?:\w+:)?v>[^<])|\x00")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]|\x00")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FOR_OPENPYXL = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/rel": b"schemas.openxmlformats.org/officeDocument/2006/rel",
    b"_x005F_": b"_x005f_",
}
"""openpyxl lacks the names of Excel's strict format. It also undoes one escape, which `_text` would do again."""


def xlsx_loaders(given: zipfile.ZipFile) -> Loaders:
    with zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(given.namelist()):
            copy.writestr(name, reduce(lambda part, pair: part.replace(*pair), _FOR_OPENPYXL.items(), given.read(name)))
    archive, load = zipfile.ZipFile(data), partial(openpyxl.load_workbook, read_only=True)
    values, formulas = load(data, data_only=True), cache(lambda: load(io.BytesIO(data.getvalue()), data_only=False))
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    uncalculated = bool(_UNCALCULATED.search(settings))
    read = partial(_worksheet, formulas=formulas, archive=archive, uncalculated=uncalculated)
    sheets = ((title, values[title]) for title in values.sheetnames)
    return {title: None if isinstance(own, Chartsheet) else partial(read, own) for title, own in sheets}


def _rows(view: Any) -> Any:
    view.reset_dimensions()  # some programs state a wrong size
    return view.iter_rows()


def _worksheet(values: Any, formulas: Callable[[], Any], archive: zipfile.ZipFile, uncalculated: bool) -> Worksheet:
    """openpyxl shows a sheet's values or its formulas, so it is read twice where some formula may lack its value.

    `formulas` opens the workbook for that. An `uncalculated` workbook says that it is.
    """
    sheet, xml = Worksheet(values.sheet_state != "visible"), archive.read(values._worksheet_path)
    is_doubtful = (_FORMULA if uncalculated else _MAY_LACK_VALUE).search(xml)
    views = (_rows(values), _rows(formulas()[values.title])) if is_doubtful else tee(_rows(values))
    for number, cells, sources in zip(range(1, MOST_ROWS + 1), *views, strict=False):
        pairs = list(zip(cells, sources, strict=False))
        sheet.add_row(number, [_cell(cell, source.data_type == "f", uncalculated) for cell, source in pairs])
        if uncalculated and is_doubtful:
            stored = (at for at, (cell, source) in enumerate(pairs) if source.data_type == "f" and cell.value)
            sheet.stale += [(number, at) for at in stored]
    number = 0
    for tag in _TAG.finditer(xml) if re.search(rb"mergeCell|hidden\s*=\s*.[1t]", xml) else ():
        given = {name.decode(): value.decode() for name, value in _ATTRIBUTE.findall(tag[2])}
        hidden = given.get("hidden") in ("1", "true")
        if tag[1] == b"row":
            number = int(given.get("r", number + 1))
            sheet.hidden_rows.update([number] * hidden)
        elif tag[1] == b"mergeCell":
            left, top, right, bottom = range_boundaries(given["ref"])
            sheet.merged.append((range(top, bottom + 1), range(left - 1, right)))
        elif hidden:
            sheet.hidden_columns.append(range(int(given["min"]) - 1, int(given["max"])))
    return sheet


def _text(value: str) -> str:
    """Excel writes a character that XML cannot hold as `_x000D_`, and openpyxl leaves it so."""
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\r\n", "\n").replace("\r", "\n")


def _cell(cell: Any, is_formula: bool, uncalculated: bool) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if cell.data_type == "d":
        if isinstance(value, time | timedelta) or (isinstance(value, datetime) and shows_only_time(cell.number_format)):
            return duration(24 * to_excel(value, cell.parent.parent.epoch))
        return date_cell(value)
    if is_formula and value is None and cell.data_type != "str":
        return Unusable(f"the formula has no stored value; {SAVE_AGAIN}")
    if is_formula and uncalculated and value in (0, None):  # programs that cannot calculate store 0
        cause = "the formula was never calculated: the workbook is marked to be calculated on opening"
        return Unusable(f"{cause}; {SAVE_AGAIN}")
    if value is None:
        return ""
    if type(value) is float or (type(value) is int and abs(value) < 2**53):  # a longer identifier keeps its digits
        return number_cell(value, cell.number_format if cell.has_style else None)
    text = _text(value) if isinstance(value, str) and ("_x" in value or "\r" in value) else str(value)
    return Literal(text) if text.startswith("#") and cell.style_array.quotePrefix else text
