"""Gives a released named tuple more fields, without changing what it unpacks as."""

from typing import Any, ClassVar, Self


class Extended(tuple[Any, ...]):
    """`EXTRAS` has the default of each further field. Those show, compare and carry over only where they are set."""

    EXTRAS: ClassVar[dict[str, Any]] = {}
    _fields: ClassVar[tuple[str, ...]]

    def _extras(self) -> dict[str, Any]:
        return {key: value for key, default in self.EXTRAS.items() if (value := getattr(self, key)) != default}

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True)) | self._extras()

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __eq__(self, other: object) -> bool:
        others = other._extras() if isinstance(other, Extended) else {}
        return tuple.__eq__(self, other) is True and self._extras() == others

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._asdict().items())})"
