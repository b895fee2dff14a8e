"""When two names are one. The rule is the same for nodes, types, products, risks, measures, scenarios and fleets."""

import re
import unicodedata

_IDLE_SPACE = re.compile(r" (?!\d)|(?<!\d) ")
_WHOLE = re.compile(r"(\d+)\.0+")
_GARBLED = re.compile("[\u00c2-\u00c5][^\x00-\x7f]")


def spelling(name: str) -> str:
    """A name without its case, its spacing and its Unicode form, which never make a second one. 1.0 is 1."""
    words = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return whole[1] if (whole := _WHOLE.fullmatch(words)) else _IDLE_SPACE.sub("", words)


def outline(name: str) -> str:
    """What names that look alike share: no accents, marks or punctuation either, and no UTF-8 read as a code page."""
    name = _GARBLED.sub(lambda found: found[0].encode("cp1252", "ignore").decode("utf-8", "ignore") or found[0], name)
    letters = re.sub("[\u0300-\u036f\u200c\u200d]", "", unicodedata.normalize("NFKD", spelling(name)))
    letters = re.sub(r"^(\d+[.,]\d*[1-9])0+$", r"\1", letters)
    return spelling(re.sub(r"[!-/:-@\[-`{-~\u2010-\u2027]", " ", letters)) or spelling(name)
