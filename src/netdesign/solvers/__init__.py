"""One small LP and MIP protocol, and a back end for each library."""

from importlib import import_module
from typing import cast

from netdesign.solvers.protocol import Backend

_MODULES = {"highs": "highs", "cbc": "ortools_cbc", "scip": "scip", "pulp": "pulp_cbc", "native": "native"}
SOLVERS = tuple(_MODULES)


def load_backend(name: str) -> Backend:
    """Import a back end on first use: each takes a while to load, and a run needs only one."""
    return cast(Backend, import_module(f"{__name__}.{_MODULES[name]}"))
