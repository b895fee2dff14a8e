"""The units that a heading, a cell or a number format states."""

import re
from typing import NamedTuple

from netdesign.network.columns import Kind


class Unit(NamedTuple):
    """So many of its family's smallest. Units of different families cannot be converted without the user."""

    family: str
    size: float = 1.0


def _units(family: str, **sizes: tuple[float, str]) -> dict[str, Unit]:
    return {word: Unit(family, size) for size, words in sizes.values() for word in words.split()}


_AMOUNTS = (
    _units("mass", g=(1e-3, "g gram"), lb=(0.45359237, "lb pound"), kg=(1, "kg kilo kilogram"), kt=(1e6, "kt"))
    | _units("mass", t=(1e3, "t ton tonne tonnen"))
    | _units("volume", litre=(1, "l litre liter"), hl=(100, "hl"), m3=(1e3, "m3 cbm"), ft3=(28.316846592, "ft3 cuft"))
    | _units("data", k=(1, "kbit kbp"), m=(1e3, "mbit mbp"), g=(1e6, "gbit gbp"), t=(1e9, "tbit tbp"))
    | {word: Unit(word) for word in ("pallet", "teu", "carton", "case", "container", "parcel", "gallon", "barrel")}
    | {"box": Unit("box"), "boxe": Unit("box"), "piece": Unit("piece"), "pc": Unit("piece")}
)
_TIMES = _units("time", ms=(1e-3, "ms millisecond"), s=(1, "sec second"), min=(60, "min minute"))
_TIMES |= _units("time", h=(3600, "h hr hour std"), day=(86_400, "d day daily"), week=(604_800, "wk week weekly"))
_TIMES |= _units("time", month=(365 * 7200, "month monthly"), year=(365 * 86_400, "yr year yearly annual annum"))
_SIGNS = {"€": "eur", "$": "usd", "£": "gbp", "¥": "jpy", "euro": "eur", "dollar": "usd"}
_CODES = "eur|usd|gbp|jpy|chf|cad|aud|nzd|cny|rmb|inr|brl|mxn|sek|nok|dkk|pln|czk|huf|ron|try|zar|krw|sgd|hkd|rub"
_CURRENCY = re.compile(rf"(?<![a-z])([kmt]?)([€$£¥]|(?:{_CODES}|euro|dollar)(?=s?(?![a-z])))")
SHARING_A_SIGN = ({"usd", "cad", "aud", "nzd", "mxn", "sgd", "hkd", "brl"}, {"jpy", "cny", "rmb"})
_MULTIPLES = {r"tsd|thousands?|1[ ,.']?000s?|'?000s?": 1e3, "mn|mio|mln|millions?": 1e6, "bn|mrd|billions?": 1e9}
_OF_MONEY = _MULTIPLES | {"k|t": 1e3, "m|mm": 1e6, "ct|cents?": 1e-2}


def _unit_in(text: str, known: dict[str, Unit]) -> Unit | None:
    words = re.findall(r"[^\W_]+", text)
    words = words[1:] if words[:1] == ["min"] and len(words) > 1 else words  # as in `min time`
    return next((known[own] for word in words for own in (word, word.removesuffix("s")) if own in known), None)


def _multiple_in(text: str, known: dict[str, float]) -> Unit:
    sizes = (size for words, size in known.items() if re.search(rf"(?<![a-z\d])({words})(?![a-z\d,.])", text))
    return Unit("multiple", next(sizes, 1.0))


def units_in(text: str, kind: Kind, measure: str) -> dict[tuple[str, int], Unit]:
    """The units that the text states for a column of this kind, by their dimension and their power, 1 or -1.

    The units of a measure have its name as their dimension.
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold().replace("³", "3").replace("_", " ")
    above, below = [*re.split(r"/|\bper\b", text, maxsplit=1), ""][:2]
    found: dict[tuple[str, int], Unit | None] = {}
    if kind.dimension == "time":
        found["time", 1] = _unit_in(above, _TIMES)
    elif kind.dimension == "money":
        currency = _CURRENCY.search(above)
        found["currency", 1] = currency and Unit(_SIGNS.get(currency[2], currency[2]))
        rest = _CURRENCY.sub(r" \1 ", above)
        found["money", 1] = _multiple_in(rest, _OF_MONEY if currency or "(" in above or "[" in above else _MULTIPLES)
    elif kind.dimension in ("amount", "measure"):
        found[measure or "amount", 1] = _unit_in(above, _AMOUNTS)
        found[f"number of {measure or 'amount'}", 1] = _multiple_in(above, _MULTIPLES)
    if kind.per:
        per = measure if kind.per == "measure" else kind.per
        found[per, -1], found[f"number of {per}", -1] = _unit_in(below, _AMOUNTS), _multiple_in(below, _MULTIPLES)
    elif kind.dimension in ("money", "amount", "measure"):
        found["period", -1] = _unit_in(text, _TIMES)
    return {key: unit for key, unit in found.items() if unit}


def unit_name(unit: Unit, multiple: Unit | None = None) -> str:
    """Such as `thousand EUR`, `t` or `pallets`."""
    word = next((word for word, own in _AMOUNTS.items() if own == unit), unit.family.upper())
    word = {"teu": "TEU", "box": "boxes"}.get(word, f"{word}s" if word == unit.family else word)
    word = f"{word[0].replace('m', 'M').replace('g', 'G').replace('t', 'T')}bit/s" if unit.family == "data" else word
    size = 1.0 if multiple is None else multiple.size
    return {1e-2: "cents of ", 1e3: "thousand ", 1e6: "million ", 1e9: "billion "}.get(size, "") + word
