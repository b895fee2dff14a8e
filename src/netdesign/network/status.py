"""Whether a link, a hub or a supply is to be decided."""

from enum import IntEnum


class ArcStatus(IntEnum):
    CANDIDATE = 0
    OPEN = 1
    CLOSED = 2
