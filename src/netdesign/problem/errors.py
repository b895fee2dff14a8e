"""What the user is told about bad or doubtful input."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

MOST_FAULTS = 10


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class InputWarning(UserWarning):
    """Input that is accepted, but perhaps not what was meant."""


class InputNote(InputWarning):
    """Tells which parts of the input were not used."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def and_more(count: int) -> str:
    """What follows the first of `count` places in a message."""
    return f" (and {count - 1} more)" if count > 1 else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def refuse(faults: Sequence[str]) -> None:
    """Raise one error for all these faults, if there are any."""
    distinct = list(dict.fromkeys(faults))
    if distinct:
        more = ["There are more faults after these."] * (len(distinct) > MOST_FAULTS)
        raise InputError("\n".join(distinct[:MOST_FAULTS] + more)) from None


class Faults:
    """Gathers a file's faults, so that the user hears of several in one run."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def noted(self) -> Iterator[None]:
        """A fault inside ends only this block, until there are too many."""
        try:
            yield
        except InputError as error:
            self.messages.append(str(error))
            if len(self.messages) > MOST_FAULTS:
                refuse(self.messages)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A ' Did you mean ...?' for the known word nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
