"""The checked settings of one run."""

import math
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

from netdesign.methods import find_method
from netdesign.methods.recipe import Method, Value
from netdesign.network.errors import InputError, warn
from netdesign.network.variant import Variant
from netdesign.solvers import SOLVERS

DEFAULT_SECONDS = 60.0
DEFAULT_THREADS = 8
MOST_THREADS = 256


@dataclass(frozen=True)
class Settings:
    variant: Variant
    method_name: str
    solver: str
    time_limit: float
    iterations: int | None
    threads: int
    seed: int
    parameters: dict[str, Value]
    gap: float = 0.0  # as a share

    @property
    def method(self) -> Method:
        return find_method(self.method_name, self.variant)


def check_settings(
    variant: str,
    method: str,
    solver: str,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, object] | None = None,
    gap: float = 0.0,
) -> Settings:
    """Fill in the defaults. With `iterations`, there is no time limit unless one is given. `gap` is in percent."""
    if not isinstance(method, str):
        raise InputError(
            f"the method is a {type(method).__name__}, but must be a name such as 'auto'. To compare a "
            "function of your own with the methods, list it in a study's config, as docs/study.md shows"
        )
    known_variant = Variant.named(variant)
    own_tree = solver == "native" and not known_variant.single_path
    values = find_method(method, known_variant).resolve(parameters or {}, own_tree)
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; the solvers are {', '.join(SOLVERS)}")
    if solver == "pulp" and (platform.system(), platform.machine()) == ("Darwin", "arm64"):
        warn("PuLP's CBC for the Mac is built for x86 only, so it needs Rosetta 2; --solver cbc runs without it")
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if iterations is None else math.inf
    if not _is_positive(time_limit):
        raise InputError(f"the time limit is {time_limit!r}; it must be a positive number of seconds")
    if iterations is not None:
        iterations = _whole("the number of iterations", iterations, 1, 2**62)
    if threads is None:
        from loky import cpu_count  # it heeds a container's quota, and is slow to import

        threads = min(cpu_count(), DEFAULT_THREADS)
    threads = _whole("the number of threads", threads, 1, MOST_THREADS)
    seed = _whole("the seed", seed, 0, 2**63)
    if not isinstance(gap, Real) or not 0 <= float(gap) < 100:
        raise InputError(f"the gap is {gap!r}; it must be a percentage, at least 0 and below 100")
    return Settings(
        known_variant, method, solver, float(time_limit), iterations, threads, seed, values, float(gap) / 100
    )


def _is_positive(value: object) -> bool:
    return isinstance(value, Real) and float(value) > 0


def _whole(what: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} is {value!r}; it must be a whole number from {least} to {most}")
    return int(value)
