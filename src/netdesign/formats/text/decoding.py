"""The one place where bytes become text."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from netdesign.formats.text.files import read_bytes
from netdesign.problem.errors import InputError, warn

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY = re.compile("[\\udc80-\\udcff]")
# Western words have an accent here and there; Cyrillic, Greek or Chinese ones are all high bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file that does not say it itself."""

    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise InputError(f"the decimal mark is {self.decimal!r}; it must be point or comma")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"unknown encoding {self.encoding!r}; try utf-8, cp1252, cp1250 or cp1251") from None


def read_text(path: Path, options: ReadOptions, *, has_names: bool = True, is_padded: bool = False) -> str:
    """The file's text, with `\\n` for every line end. Without names in it, the code page does not matter.

    A padded file ends at its first zero byte, after which old programs left what their buffer held.
    """
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{path}: this is a workbook or an archive, not text; a workbook's name must end in .xlsx, .xls or .ods"
        )
    data = _mended(path, data) if options.encoding is None and _marked_encoding(data) is None else data
    encoding = _marked_encoding(data) or _unmarked_encoding(path, data, options, has_names)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(f"{path}, line {line}: not valid {encoding}; name the encoding with --encoding") from None
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        if not is_padded:
            raise InputError(f"{path}, line {line}: a zero byte; the file is damaged or not text")
        if text[position:].strip("\0"):
            warn(f"{path}, line {line}: a zero byte ends the text, and what follows it is not read")
        return text[:position]
    return text


def _mended(path: Path, data: bytes) -> bytes:
    """Text that is mostly UTF-8, with its few other bytes taken as Windows-1252: a row pasted from an older file."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray = [] if text.isascii() else _STRAY.findall(text)
    if not stray or len(text) - len(text.encode("ascii", errors="ignore")) < 3 * len(stray):
        return data
    line = text.count("\n", 0, text.index(stray[0])) + 1
    warn(f"{path}, line {line}: the file is UTF-8 but for a few bytes, read as Windows-1252; check the name there")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text).encode()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:2000]
    for zeros, others, encoding in ((sample[1::2], sample[::2], "utf-16-le"), (sample[::2], sample[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _unmarked_encoding(path: Path, data: bytes, options: ReadOptions, has_names: bool) -> str:
    # Text in a code page is next to never valid UTF-8, so one option can serve a folder that has both.
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    if options.encoding is not None or not has_names:
        return options.encoding or "latin-1"
    if strange := _NOT_WESTERN.search(data):
        line = data.count(b"\n", 0, strange.start()) + 1
        raise InputError(
            f"{path}, line {line}: the text is neither UTF-8 nor Western European; "
            "name its code page, for example --encoding cp1251"
        )
    message = f"{path}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, use --encoding"
    warn(message)
    return "cp1252"
