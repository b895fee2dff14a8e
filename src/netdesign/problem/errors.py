"""What the user is told about bad or doubtful input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class InputWarning(UserWarning):
    """Input that is accepted, but perhaps not what was meant."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A ' Did you mean ...?' for the known word nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
