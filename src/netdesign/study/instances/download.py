"""Fetches the benchmark instances. They may not be redistributed, so the package holds only their checksums."""

import fnmatch
import hashlib
import logging
import os
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from netdesign.formats.text.files import make_folder
from netdesign.network.errors import InputError, suggestion

SOURCE = (
    "https://raw.githubusercontent.com/postamar/cmnd-ssd-solver/c9c0fd36c79d5f64cceeccef270792c0ac44e18f/instances/"
)
SNDLIB_SOURCE = "https://raw.githubusercontent.com/sikorski-as/sndlib/c06f3efa7829a4ceae36d35aebda843c77037dbe/native/"
SNDLIB = "SNDlib"
_GITHUB = "https://raw.githubusercontent.com/"
_SINGLE_SOURCE = (
    "Oscar-Oliveira/OR-Datasets/e31f6d172e9fab17f6a8c070e173fd63d781c271/Facility-Location/SSCFLP/original/"
)
_TIMED = "mathgeekcoder/DDDI/f732ac893afceb44622caf5280238420e23edc25/"
LOCATION_SOURCES = {
    "cap": f"{_GITHUB}Yasaswini-ch/Hybrid-MLGA-CFLP/9cda28c91518b5a1b6c036e87ac4d07e57aff518/data/raw/",
    "holmberg": f"{_GITHUB}{_SINGLE_SOURCE}Lib_2/",
    "yang": f"{_GITHUB}{_SINGLE_SOURCE}Lib_4/",
    "i300": f"{_GITHUB}{_SINGLE_SOURCE}Lib_5_1/",
    "two-stage": f"{_GITHUB}pehgonzalez/OCA/16310661c05d62f6f9078943b2e9ad9944ec78d0/TSCFL/Instances/",
    "median": f"{_GITHUB}nicholasio/PMedianTabuSearch/0cfd7e67dead86f3147761dc383645293c1722e8/test-data/",
    "hubs": f"{_GITHUB}yassibra/HLP_Dataset/cc55b6ab33a31982a52cc0565cec202e24f72f2f/HLP-Dataset/",
    "lots": f"{_GITHUB}jesusossian/3clspd/c1ae7773ff0b7b4ff75d838ce8c87223a9deb717/instances/",
    "timed": f"{_GITHUB}{_TIMED}instances/timed_mtl_instances_1minute/",
}
_FOLDERS = {"median": "Median", "hubs": "Hubs", "lots": "Lots", "timed": "Timed"}
"""A mirror has the other location sets below Location."""
SEVERAL: dict[str, tuple[int, ...]] = {"capa": (8000, 10000, 12000, 14000), "capb": (5000, 6000, 7000, 8000)}
SEVERAL |= {"capc": (5000, 5750, 6500, 7250), "hubs25": (2, 3, 4, 5), "hubs50": (3, 4, 5)}
"""Each of these files is several problems, whose names give the sites' capacity or the number of hubs."""
RETRIES = 2
TIMEOUT = 30


class Entry(NamedTuple):
    """`source` is the file's name at its source, where that differs from ours."""

    group: str
    sha256: str
    source: str = ""


@cache
def manifest() -> dict[str, Entry]:
    folder = Path(__file__).parent
    lines = [line for name in ("canad", "sndlib") for line in (folder / f"{name}.sha256").read_text().splitlines()]
    entries = {
        Path(path).stem: Entry(Path(path).parent.name or SNDLIB, digest) for digest, path in map(str.split, lines)
    }
    lines = [line for name in ("location", "timed") for line in (folder / f"{name}.sha256").read_text().splitlines()]
    for digest, path in map(str.split, lines):
        (group, _, source), stem = path.partition("/"), Path(path).stem
        stem = f"hubs{stem}" if group == "hubs" else stem
        name = f"{group}_{stem}" if stem[1:].isdigit() else stem
        names = [f"{stem}_{size}" for size in SEVERAL.get(stem, ())] or [name]
        entries |= dict.fromkeys(names, Entry(group, digest, source))
    return entries


def file_name(name: str) -> str:
    return f"{name}.txt" if manifest()[name].group in (SNDLIB, *LOCATION_SOURCES) else f"{name}.dow"


def matching_names(pattern: str) -> list[str]:
    """The instances meant by a set (`C`, `CPlus`, `R`, `sndlib`, `all`), a name, or a pattern such as `r1?.7`.

    `all` means the Canad sets, and so does a pattern that does not start as the name of a location problem does.
    """
    entries = manifest()

    def matches(name: str, group: str) -> bool:
        if group == SNDLIB:
            return pattern.removesuffix(".txt").lower() in (name, "sndlib")
        if group == "timed":  # these are named after the Canad instances
            return pattern == group or ("_." in pattern and fnmatch.fnmatchcase(name, pattern.removesuffix(".txt")))
        if group in LOCATION_SOURCES:
            is_like = (name[:3] == pattern[:3] or pattern[:1] == name[0] == "N") and fnmatch.fnmatchcase(
                name, pattern.removesuffix(".txt")
            )
            return is_like or pattern in ("location" if group != "lots" else group, group, name.partition("_")[0])
        return pattern in ("all", group) or fnmatch.fnmatchcase(name, pattern.removesuffix(".dow"))

    names = [name for name, entry in entries.items() if matches(name, entry.group)]
    if not names:
        raise InputError(
            f"no benchmark instance is called {pattern!r}.{suggestion(pattern, entries)} "
            "Give a name such as c37, a pattern such as 'r10.*', or a set: C, CPlus, R, all, sndlib, "
            f"location, {', '.join(LOCATION_SOURCES)}"
        )
    return sorted(names)


def fetch(name: str, folder: Path, url: str | None = None) -> Path:
    """Put the instance in `folder`, unless a sound copy is there. `NETDESIGN_MIRROR` replaces the download."""
    import pooch  # slow to import
    import requests

    entry, file = manifest()[name], file_name(name)
    usual = f"{SNDLIB_SOURCE}{name}/{file}" if entry.group == SNDLIB else f"{SOURCE}{entry.group}/{file}"
    group = _FOLDERS.get(entry.group, f"Location/{entry.group}") if entry.source else entry.group
    source = Path(entry.source or file).name
    usual = LOCATION_SOURCES[entry.group] + entry.source if entry.source else usual
    address = f"{url.rstrip('/')}/{group}/{source}" if url else usual
    mirror = os.environ.get("NETDESIGN_MIRROR")
    make_folder(folder)
    pooch.get_logger().setLevel(logging.WARNING)
    store = pooch.Pooch(folder, "", {file: entry.sha256}, {file: address}, retry_if_failed=0 if mirror else RETRIES)
    downloader: Any = _copier(Path(mirror), group, source) if mirror else pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        store.fetch(file, downloader=downloader)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{file}: the copy from {mirror or address} does not have the expected SHA-256") from None
    except OSError as error:
        if mirror or not isinstance(error, requests.RequestException):
            raise InputError(f"{folder / file}: cannot be written: {error}") from None
        raise InputError(
            f"{file}: could not download {address}: {_cause(error)}. "
            f"Or set NETDESIGN_MIRROR to a folder that holds {group}/{source} or {source}"
        ) from None
    return folder / file


def _cause(error: OSError) -> str:
    """What went wrong with a request, and what to do about it."""
    import requests

    response = getattr(error, "response", None)
    status = None if response is None else response.status_code
    if isinstance(error, requests.exceptions.ProxyError) or status == 407:
        return "the proxy did not let the request through. Check HTTPS_PROXY and NO_PROXY"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate was not accepted. Behind a company's proxy, set REQUESTS_CA_BUNDLE"
    if status in (404, 410):
        return f"the server does not have the file (HTTP {status}). Name another server with --url"
    if response is not None and status == 429:
        wait = response.headers.get("Retry-After", "")
        return f"the server limits the rate (HTTP 429). Try again {f'in {wait} s' if wait.isdigit() else 'later'}"
    if status is not None:
        return f"the server answered HTTP {status}. Try again later"
    if isinstance(error, requests.Timeout):
        return f"the server did not answer in {TIMEOUT} s. Try again later"
    return f"no connection ({type(error).__name__}). Connect to the internet"


def check_copy(name: str, path: Path) -> None:
    """Refuse a file that is there already but is not the published instance."""
    if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() != manifest()[name].sha256:
        raise InputError(f"{path}: not the published {name}: its SHA-256 differs. Delete it, and it is fetched again")


def _copier(mirror: Path, group: str, file: str) -> Callable[..., None]:
    def copy(address: str, draft: str, store: object) -> None:
        source = next((path for path in (mirror / group / file, mirror / file) if path.is_file()), None)
        if source is None:
            raise InputError(f"NETDESIGN_MIRROR is {mirror}, which holds neither {group}/{file} nor {file}")
        shutil.copyfile(source, draft)

    return copy
