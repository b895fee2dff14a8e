"""Reads an `.xls` workbook, the format of Excel up to 2003, by xlrd."""

import io
from functools import partial
from typing import Any

import xlrd

from netdesign.formats.sheets.cells import Cell, Unusable, date_cell, duration, number_cell, shows_only_time
from netdesign.formats.sheets.worksheet import SAVE_AGAIN, Loaders, Worksheet


def xls_loaders(data: bytes) -> Loaders:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return {sheet.name: partial(_worksheet, book, sheet) for sheet in book.sheets()}


def _worksheet(book: Any, source: Any) -> Worksheet:
    sheet = Worksheet(bool(source.visibility))
    for row in range(source.nrows):
        sheet.add_row(row + 1, [_cell(book, cell) for cell in source.row(row)])
    sheet.merged = [(range(top + 1, end + 1), range(left, right)) for top, end, left, right in source.merged_cells]
    sheet.hidden_rows = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
    sheet.hidden_columns = [range(column, column + 1) for column, info in source.colinfo_map.items() if info.hidden]
    return sheet


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unusable(f"the cell shows the error {xlrd.error_text_from_code.get(cell.value, cell.value)}")
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
        return Unusable(f"the formula has no stored value, or gives empty text; {SAVE_AGAIN} as .xlsx")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return str(cell.value).replace("\r\n", "\n")
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "General"
    if shows_only_time(number_format) and (cell.ctype == xlrd.XL_CELL_DATE or number_format.startswith("[")):
        return duration(24 * cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return date_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return number_cell(cell.value, number_format)
