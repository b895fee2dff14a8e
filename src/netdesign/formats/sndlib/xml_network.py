"""Reads SNDlib's XML network format."""

from pathlib import Path

from netdesign.formats.sndlib.entries import Item, Listing
from netdesign.formats.text.xml_tree import Element, parse_xml, text_of
from netdesign.network.errors import InputError

_KNOWN = {
    "network": ("meta", "networkStructure", "demands"),
    "networkStructure": ("nodes", "links"),
    "nodes": ("node",),
    "links": ("link",),
    "demands": ("demand",),
    "node": ("coordinates",),
    "link": ("source", "target", "routingCost", "setupCost", "preInstalledModule", "additionalModules"),
    "additionalModules": ("addModule",),
    "demand": ("source", "target", "routingUnit", "demandValue", "maxPathLength"),
}


def parse_xml_network(path: Path, encoding: str | None) -> Listing:
    root, listing = parse_xml(path, "network", encoding), Listing()

    def text(element: Element, *tags: str, default: str | None = None) -> str:
        found = element.findall("/".join(tags))
        if len(found) > 1 or (not found and default is None):
            raise InputError(
                f"{path}, line {element.sourceline}: the {element.tag} must have one {tags[-1]}, not {len(found)}"
            )
        return text_of(found[0]) if found else default or ""

    def item(element: Element, figures: list[str]) -> Item:
        if "id" not in element.attrib:
            raise InputError(f"{path}, line {element.sourceline}: the {element.tag} has no id")
        ends = [] if element.tag == "node" else [text(element, "source"), text(element, "target")]
        return Item(element.sourceline, element.attrib["id"], ends, figures)

    for group in root.findall("networkStructure/nodes"):
        listing.geographic = group.get("coordinatesType", "pixel") == "geographical"
    for node in root.findall("networkStructure/nodes/node"):
        with listing.faults.noted():
            listing.nodes.append(
                item(node, [text(node, "coordinates", axis) for axis in "xy" if node.findall("coordinates")])
            )
    for link in root.findall("networkStructure/links/link"):
        with listing.faults.noted():
            figures = [text(link, "preInstalledModule", tag, default="0") for tag in ("capacity", "cost")]
            figures += [text(link, tag, default="0") for tag in ("routingCost", "setupCost")]
            figures += [
                text(kind, tag) for kind in link.findall("additionalModules/addModule") for tag in ("capacity", "cost")
            ]
            listing.links.append(item(link, figures))
    for demand in root.findall("demands/demand"):
        with listing.faults.noted():
            figures = [text(demand, "routingUnit", default="1"), text(demand, "demandValue")]
            listing.demands.append(item(demand, [*figures, text(demand, "maxPathLength", default="UNLIMITED")]))
    listing.skipped = [f"the elements {tag}" for tag in _unknown(root)]
    return listing


def _unknown(element: Element) -> list[str]:
    if element.tag not in _KNOWN:
        return []
    return [tag for child in element for tag in (_unknown(child) if child.tag in _KNOWN[element.tag] else [child.tag])]
