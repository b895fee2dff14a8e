"""An SNDlib model: how the numbers in a network file are meant. It is a code of eight letters, or a file."""

import re
from pathlib import Path
from typing import NamedTuple

from netdesign.formats.text.decoding import read_text
from netdesign.formats.text.files import PathLike
from netdesign.formats.text.numbers import shortened
from netdesign.formats.text.xml_tree import is_xml, parse_xml, text_of
from netdesign.network.errors import InputError, refuse, suggestion


class ModelOption(NamedTuple):
    """`values` has the word of a model file for each letter, and `supported` the letters that netdesign solves."""

    key: str
    meaning: str
    values: dict[str, str]
    supported: str


_CAPACITIES = {word[0]: f"{word}_LINK_CAPACITIES" for word in ("MODULAR", "EXPLICIT", "LINEAR")}
_FAILURES = {"N": "NO_SURVIVABILITY", "P": "ONE_PLUS_ONE_PROTECTION", "U": "UNRESTRICTED_FLOW_RECONFIGURATION"}
OPTIONS = (
    ModelOption("DEMAND_MODEL", "demands", {"D": "DIRECTED", "U": "UNDIRECTED"}, "DU"),
    ModelOption("LINK_MODEL", "links", {"D": "DIRECTED", "B": "BIDIRECTED", "U": "UNDIRECTED"}, "DBU"),
    ModelOption("LINK_CAPACITY_MODEL", "capacities", _CAPACITIES | {"S": "SINGLE_MODULAR_CAPACITIES"}, "MELS"),
    ModelOption("FIXED_CHARGE_MODEL", "set-up costs", {"Y": "YES", "N": "NO"}, "YN"),
    ModelOption("ROUTING_MODEL", "routing", {"C": "CONTINUOUS", "S": "SINGLE_PATH", "I": "INTEGER"}, "CS"),
    ModelOption("ADMISSIBLE_PATH_MODEL", "admissible paths", {"A": "ALL_PATHS", "E": "EXPLICIT_LIST"}, "A"),
    ModelOption("HOP_LIMIT_MODEL", "hop limits", {"Y": "INDIVIDUAL_HOP_LIMITS", "N": "IGNORE_HOP_LIMITS"}, "YN"),
    ModelOption("SURVIVABILITY_MODEL", "survivability", _FAILURES | {"S": "SHARED_PATH_PROTECTION"}, "NPU"),
)
_FIXED = {"NODE_MODEL": "NO_NODE_HARDWARE", "OBJECTIVE_MODEL": "MINIMIZE_TOTAL_COST"}
EXAMPLE = "U-U-M-N-C-A-N-N"


class Model(NamedTuple):
    demands: str
    links: str
    capacities: str
    setup_costs: str
    routing: str
    paths: str = "A"
    hop_limits: str = "N"
    failures: str = "N"

    @property
    def code(self) -> str:
        return "-".join(self)


def read_model(given: PathLike) -> Model:
    """A model that netdesign can solve. Any other is refused, with each option that stands in the way."""
    text = str(given).strip()
    if Path(given).is_file():
        letters = _letters_in_file(Path(given))
    elif re.fullmatch(r"[A-Za-z](-?[A-Za-z]){7}", text):
        letters = list(text.replace("-", "").upper())
    else:
        raise InputError(
            f"the model {shortened(text)!r} is neither a file nor a code of eight letters such as {EXAMPLE}"
        )
    faults = []
    for place, (letter, option) in enumerate(zip(letters, OPTIONS, strict=True), start=1):
        offered = " or ".join(f"{other} ({option.values[other]})" for other in option.supported)
        if letter not in option.values:
            faults.append(f"model {text}: letter {place}, for the {option.meaning}, is {letter}; it can be {offered}")
        elif letter not in option.supported:
            named = f"{option.meaning} {letter} ({option.key} = {option.values[letter]})"
            faults.append(f"model {text}: netdesign does not solve {named}, only {offered}")
    if letters[0] == "U" and letters[1] in "DB":
        faults.append(f"model {text}: undirected demands (DEMAND_MODEL) need undirected links (LINK_MODEL)")
    refuse(faults)
    return Model(*letters)


def _letters_in_file(path: Path) -> list[str]:
    text, entries = read_text(path), []
    if is_xml(text):
        root = parse_xml(path, "model")
        entries = [(node.sourceline, re.sub("(?=[A-Z])", "_", node.tag).upper(), text_of(node)) for node in root]
    for number, line in enumerate([] if is_xml(text) else text.split("\n"), start=1):
        if (line := line.partition("#")[0].strip()) and not line.startswith("?"):
            key, equals, word = line.partition("=")
            if not equals:
                raise InputError(f"{path}, line {number}: a model file has lines such as LINK_MODEL = UNDIRECTED")
            entries.append((number, key.strip().upper(), word))
    known = {option.key: list(option.values.values()) for option in OPTIONS} | {
        key: [word] for key, word in _FIXED.items()
    }
    words: dict[str, str] = {}
    faults = []
    for number, key, word in entries:
        place, word = f"{path}, line {number}", word.strip().upper()
        if key not in known:
            faults.append(f"{place}: unknown option {shortened(key)}.{suggestion(key, known)}")
        elif word not in known[key]:
            faults.append(f"{place}: netdesign does not solve {key} = {shortened(word)}.{suggestion(word, known[key])}")
        if words.setdefault(key, word) != word:
            faults.append(f"{place}: {key} is given twice")
    refuse(faults + [f"{path}: {option.key} is missing" for option in OPTIONS if option.key not in words])
    return [letter for option in OPTIONS for letter, word in option.values.items() if word == words[option.key]]
