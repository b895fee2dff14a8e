"""The manual's page of all columns. `make docs` writes it."""

import math

from netdesign.formats.tables.schema import SCHEMAS, Schema


def meaning_of(schema: Schema, name: str) -> str:
    column = schema.columns[name]
    kind, parts = column.kind, [column.help]
    if name in schema.required and "Empty" not in column.help:
        parts.insert(0, "Required.")
    elif kind.words:
        parts.append(f"One of {', '.join(kind.words)}. Empty: {kind.words[kind.empty]}.")
    elif kind.empty == math.inf and "Empty" not in column.help:
        parts.append("Empty: no limit.")
    return " ".join(parts)


def columns_page() -> str:
    lines = ["# Columns", "", "`make docs` writes this page. [Input formats](input.md) says how tables are read."]
    for table, schema in SCHEMAS.items():
        also = f"Also called {', '.join(f'`{name}`' for name in schema.aliases)}.\n\n" if schema.aliases else ""
        lines += ["", f"## `{table}`", "", f"{also}| column | also | meaning |", "| --- | --- | --- |"]
        for name, column in schema.columns.items():
            measured = f" A measure such as co2 has `{name.removesuffix('cost')}co2`." if column.is_measured else ""
            others = ", ".join(f"`{word}`" for word in column.also.split())
            lines.append(f"| `{name}` | {others} | {meaning_of(schema, name)}{measured} |")
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    print(columns_page(), end="")
