"""XML as a tree with line numbers, and without namespaces."""

from pathlib import Path
from typing import Any

from charset_normalizer.utils import any_specified_encoding

from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.files import read_bytes
from netdesign.network.errors import InputError

Element = Any


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def text_of(element: Element) -> str:
    return str(element.text or "").strip()


def parse_xml(path: Path, root_tag: str, encoding: str | None = None) -> Element:
    """Unicode is taken as that, whatever the file declares: editors change the one without the other."""
    from lxml import etree

    data = read_text(path, encoding or any_specified_encoding(read_bytes(path), 200)).lstrip().encode()
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid XML: {error.msg}") from None
    for entity in root.iter(etree.Entity):
        raise InputError(f"{path}, line {entity.sourceline}: entities are refused; SNDlib and GraphML files need none")
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        wanted = "GraphML" if root_tag == "graphml" else f"an SNDlib {root_tag}"
        raise InputError(f"{path}: this XML holds a {root.tag}, not {wanted}")
    return root
