"""The three problems."""

from enum import StrEnum

from netdesign.network.errors import InputError


class Variant(StrEnum):
    SPLITTABLE = "splittable"
    UNSPLITTABLE = "unsplittable"
    BALANCED = "balanced"

    @property
    def single_path(self) -> bool:
        """Each commodity uses one path."""
        return self is Variant.UNSPLITTABLE

    @property
    def balanced(self) -> bool:
        """At every node as many open arcs enter as leave."""
        return self is Variant.BALANCED

    @classmethod
    def named(cls, name: str) -> "Variant":
        try:
            return cls(name)
        except ValueError:
            raise InputError(f"unknown variant {name!r}; the variants are {', '.join(cls)}") from None
