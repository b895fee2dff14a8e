"""The conda environment of a study's jobs.

Snakemake builds an environment again if its file or its post-deploy script changes, but does not look at the files
that they name. So the jobs get a copy of both, with a checksum of the pins in it.
"""

import hashlib
from pathlib import Path

from netdesign.formats.text.files import make_folder, write_text

SOURCE = "workflow/envs/netdesign.yaml"


def stamped_environment(root: Path, folder: Path) -> Path:
    """Write the environment of the checkout at `root` under `folder`, and return the path of its file."""
    source = root / SOURCE
    checksum = hashlib.sha256((root / "envs/requirements.txt").read_bytes()).hexdigest()
    make_folder(folder)
    for original in (source, source.with_suffix(".post-deploy.sh")):
        text = f"{original.read_text(encoding='utf-8')}# The SHA-256 of envs/requirements.txt is {checksum}.\n"
        write_text(folder / original.name, text)
    return (folder / source.name).resolve()
