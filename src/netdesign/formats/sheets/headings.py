"""A heading that takes two rows, such as `Cost` above `fixed` and `per unit`, or a name above its unit."""

from collections.abc import Sequence
from itertools import zip_longest

from netdesign.formats.sheets.cells import Row, filled, plain_text
from netdesign.formats.tables.layouts import layout_of
from netdesign.formats.tables.remarks import is_comment
from netdesign.formats.tables.schema import Schema, folded, known_headings, missing_columns, positions_in
from netdesign.formats.text.numbers import looks_like_number


def _joined(schema: Schema, upper: Row, lower: Row) -> Row:
    """An upper heading also stands over the empty cells to its right, as a merged cell does."""
    known, cells, group = known_headings(schema), [], ""
    for over, under in zip_longest(upper.cells, lower.cells, fillvalue=""):
        over, under = plain_text(over).strip(), plain_text(under).strip()
        group = over or (group if under else "")
        both = f"{group} {under}".strip()
        readings = (both, f"{under} {group}", under, f"{over} ({under.strip('()[]')})")
        cells.append(next((text.strip() for text in readings if folded(text) in known), both))
    return Row(lower.number, cells)


def _is_one_heading(schema: Schema, upper: Row, lower: Row, below: Row) -> bool:
    """Both rows have words above a column of numbers, and neither is complete without the other."""
    numeric = [at for at, cell in enumerate(below.cells) if looks_like_number(cell)]
    for row in (upper, lower):
        if (
            is_comment(row)
            or any(map(looks_like_number, row.cells))
            or not any(filled(row.cells[at:][:1]) for at in numeric)
        ):
            return False
    if lower.number != upper.number + 1 or any("\n" in str(cell) for cell in upper.cells):
        return False
    known = known_headings(schema)
    if not missing_columns(schema, upper.cells):
        ends = [at[0] for column, at in positions_in(schema, upper.cells).items() if column in schema.ends]
        return bool(ends) and not any(filled(lower.cells[at:][:1]) for at in ends)
    if missing_columns(schema, lower.cells):
        return not layout_of(schema, lower)
    rows = lower, _joined(schema, upper, lower)
    alone, together = ({known[text] for text in map(folded, row.cells) if text in known} for row in rows)
    return together > alone or len(set(filled(lower.cells))) < len(filled(lower.cells))


def with_one_heading(schema: Schema, rows: Sequence[Row]) -> list[Row]:
    """A table's first rows, in which a heading of two rows has become one. It has the lower row's number."""
    for at, (upper, lower, below) in enumerate(zip(rows, rows[1:], rows[2:], strict=False)):
        if _is_one_heading(schema, upper, lower, below):
            return [*rows[:at], _joined(schema, upper, lower), *rows[at + 2 :]]
        if not missing_columns(schema, upper.cells) and any(map(looks_like_number, lower.cells)):
            break
    return list(rows)
