"""XML as a small tree with line numbers. Entities and deep nesting, which can exhaust a parser, are refused."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from netdesign.formats.text.decoding import ReadOptions, read_text
from netdesign.formats.text.files import read_bytes
from netdesign.problem.errors import InputError

DEEPEST = 20
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")


@dataclass
class Element:
    """An element of an XML file. Its `tag` has no namespace."""

    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, *tags: str) -> list["Element"]:
        """The elements at the end of this path of tags."""
        found = [child for child in self.children if child.tag == tags[0]]
        return found if len(tags) == 1 else [inner for child in found for inner in child.all(*tags[1:])]


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def parse_xml(path: Path, root_tag: str, options: ReadOptions | None = None) -> Element:
    """Text that is valid UTF-8 is taken as that, whatever it declares: editors change the one without the other."""
    options = options or ReadOptions()
    if options.encoding is None and (declared := _DECLARED.match(read_bytes(path)[:200].lstrip())):
        try:
            options = ReadOptions(declared[1].decode(), options.decimal)
        except InputError as error:
            raise InputError(f"{path}, line 1: {error}") from None
    text, parser = read_text(path, options), expat.ParserCreate()
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    open_elements = [Element("", 0, {})]

    def fail(cause: str) -> InputError:
        return InputError(f"{path}, line {parser.CurrentLineNumber + blank_lines}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > DEEPEST:
            raise fail(f"the XML is nested more than {DEEPEST} deep, which no file of a network is")
        element = Element(tag.rpartition(":")[2], parser.CurrentLineNumber + blank_lines, attributes)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def characters(text: str) -> None:
        if not open_elements[-1].children:
            open_elements[-1].text += text

    def doctype(*details: object) -> None:
        raise fail("XML with a DOCTYPE or entities is refused; SNDlib and GraphML files need none")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: open_elements.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise fail(f"not valid XML: {expat.ErrorString(error.code)}") from None
    if (root := open_elements[0].children[0]).tag != root_tag:
        wanted = "GraphML" if root_tag == "graphml" else f"an SNDlib {root_tag}"
        raise InputError(f"{path}: this XML holds a {root.tag}, not {wanted}")
    return root
