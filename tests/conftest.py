import os
from pathlib import Path

import pytest
from hypothesis import settings

from netdesign.run.warm_up import KINDS, load_all
from netdesign.study.instances.download import fetch
from tests.helpers import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    load_all(*KINDS)


@pytest.fixture(scope="session")
def mirror():
    if not os.environ.get("NETDESIGN_MIRROR"):
        pytest.skip("needs a copy of the benchmark files: set NETDESIGN_MIRROR")
    return Path(os.environ["NETDESIGN_MIRROR"]).resolve()


@pytest.fixture(scope="session")
def canad(tmp_path_factory):
    """Gives the path of a Canad instance. It never downloads."""
    folder = tmp_path_factory.mktemp("canad")

    def path(name):
        if (downloaded := ROOT / "instances/downloads" / f"{name}.dow").exists():
            return downloaded
        if not os.environ.get("NETDESIGN_MIRROR"):
            pytest.skip("needs the Canad files: set NETDESIGN_MIRROR, or run `netdesign fetch all`")
        return fetch(name, folder)

    return path
