"""The one place where bytes become text."""

import re
from pathlib import Path

from charset_normalizer import from_bytes

from netdesign.formats.text.files import read_bytes
from netdesign.network.errors import InputError, note

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]


def read_text(path: Path, encoding: str | None = None, *, is_padded: bool = False) -> str:
    """The file's text, with `\\n` for every line end. `encoding` is the code page of text that is not Unicode.

    A padded file ends at its first zero byte, after which old programs left what their buffer held.
    """
    data = read_bytes(path)
    if is_padded and b"\n" in (start := data.partition(b"\0")[0]):
        data = start
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        cause = "this is a workbook or an archive, not text; a workbook's name must end in .xlsx, .xls or .ods"
        raise InputError(f"{path}: {cause}")
    found = from_bytes(data, cp_isolation=[*_UNICODE, encoding or "cp1252"], threshold=100, preemptive_behaviour=False)
    # On short tables the library's own ranking prefers Windows-1252 or UTF-16 to valid UTF-8.
    readings = [own for own in found if "\0" not in str(own) and re.search(r"[\n\r -~]|^\ufeff?$", str(own))]
    best = min(readings, key=lambda own: own.encoding != "utf_8", default=None)
    if best is None:
        tried = encoding or "Unicode or Windows-1252"
        raise InputError(f"{path}: not text, or not in {tried}; --encoding names a code page")
    if encoding is None and best.encoding == "cp1252":
        note(f"{path}: not UTF-8, so read as Windows-1252; if names look wrong, use --encoding")
    text = str(best).replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
