"""Reading bytes within the size limit, and writing files atomically."""

import gzip
import os
import secrets
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from boltons.fileutils import atomic_save

from netdesign.network import size_limits
from netdesign.network.errors import InputError

PathLike = str | os.PathLike[str]
_DOCUMENTS = (".pdf", ".ppt", ".pptx", ".odp", ".doc", ".docx", ".odt", ".rtf", ".md", ".tex", ".html", ".htm")
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".tif", ".tiff", ".eps")
_DATA = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".json", ".geojson", ".xml", ".zip", ".mps", ".lp", ".sol")
_FORMATS = (*_DOCUMENTS, *_PICTURES, *_DATA)


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            data = bytearray()
            while len(data) <= size_limits.MAX_FILE_BYTES and (chunk := stream.read(2**20)):
                data += chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > size_limits.MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {size_limits.MAX_FILE_BYTES // 2**20} MB")
    return bytes(data)


def plain_suffix(path: Path) -> str:
    """The suffix in lower case, ignoring a final `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _check_target(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is read-only")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist")


def check_format(path: Path, advice: str, *suffixes: str) -> None:
    """Refuse a name that promises another format than the one with these suffixes."""
    if (suffix := plain_suffix(path)) in _FORMATS and suffix not in suffixes:
        raise InputError(f"{path}: cannot be written as {suffix}: {advice}")


def check_writable(path: Path) -> None:
    """Refuse now what `atomic` would refuse later."""
    try:
        _check_target(path)
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """Yields a file to write to, which replaces `path` only if all goes well."""
    check_writable(path)
    part = path.resolve().with_name(f".netdesign-{secrets.token_hex(4)}.part")
    try:
        with atomic_save(str(path.resolve()), part_file=part.name) as draft:
            yield draft
    except OSError as error:
        part.unlink(missing_ok=True)  # the library leaves it if the disk is full
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_bytes(path: Path, data: bytes) -> None:
    """Gzips if the name ends in `.gz`."""
    with atomic(path) as draft:
        draft.write(gzip.compress(data, mtime=0) if path.suffix.lower() == ".gz" else data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="replace"))


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from None
