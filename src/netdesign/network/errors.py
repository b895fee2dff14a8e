"""What the user is told about bad or doubtful input."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

MOST_FAULTS = 10


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class InputWarning(UserWarning):
    """Input that is accepted, but perhaps not what was meant."""


class InputNote(InputWarning):
    """Tells how something was read, where only one reading makes sense, or that it was not used."""


class ShortageError(RuntimeError):
    """The machine has run out of memory or of disk space. That is no fault of the input or of netdesign."""


_NO_MEMORY = re.compile(
    r"MemoryError|bad_alloc|[Oo]ut of memory|lack of memory|[Cc]annot allocate memory|Memory allocation"
    r"|failed to map segment|can't start new thread"
)
_NO_ROOM = re.compile(r"No space left on device|Disk quota exceeded|No usable temporary directory")


def shortage_in(fault: str) -> str | None:
    """What to tell the user if this traceback or log shows that the machine ran short, and else None."""
    if _NO_ROOM.search(fault):
        return "no room is left for temporary files; free some disk space, or name another folder in TMPDIR"
    if _NO_MEMORY.search(fault):
        cause = "a worker was killed, as happens when" if "lack of memory" in fault else "the run stopped because"
        return f"{cause} no memory is left; use fewer --threads, a smaller network or a larger machine"
    return None


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def note(message: str) -> None:
    warnings.warn(message, InputNote, stacklevel=3)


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


def suggestion(word: str, known: Iterable[str], question: str = "Did you mean") -> str:
    """A ' Did you mean ...?' for the known word nearest to `word`, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" {question} {by_folded[near[0]]!r}?" if near else ""
