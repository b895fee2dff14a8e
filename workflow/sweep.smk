# A sweep with one job for each point, for a cluster. The last job lets the points share their designs.
#
#   snakemake -s workflow/sweep.smk --cores 4 --config folder=what-if sweep="chain.xlsx --limit DC=3..6 --time-limit 60"

import hashlib
import json
import shlex
import sys

from netdesign.cli.main import build_parser
from netdesign.cli.sweep import sweep_of
from netdesign.network.errors import InputError

# Snakemake reads folder=007 as the number 7, so the words that were typed come first.
TYPED = dict(word.partition("=")[::2] for word in workflow.config_settings.config_args)
FOLDER = config["folder"] if isinstance(config["folder"], str) else TYPED.get("folder", str(config["folder"]))
WORDS = ["sweep", *shlex.split(config["sweep"]), "--output", FOLDER, "--renew"]
COMMAND = [sys.executable, "-m", "netdesign", *WORDS]
GIVEN = build_parser().parse_args(WORDS)
try:
    SWEEP, _, LABELS = sweep_of(GIVEN)
except InputError as error:
    sys.exit(f"netdesign: {error}")
# The jobs are named after what was read, since a folder's time does not show an edit of a file in it.
STATE = hashlib.sha256(json.dumps([WORDS, SWEEP.store.contents]).encode()).hexdigest()[:12]


rule curve:
    input:
        [f"{FOLDER}/jobs/{point}-{STATE}.done" for point in range(1, len(LABELS) + 1)],
    output:
        f"{FOLDER}/sweep.html",
        f"{FOLDER}/sweep.csv",
    log:
        f"{FOLDER}/jobs/curve.log",
    localrule: True
    params:
        command=COMMAND,
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


rule point:
    output:
        touch(f"{FOLDER}/jobs/{{point}}-{STATE}.done"),
    log:
        f"{FOLDER}/jobs/{{point}}.log",
    threads: GIVEN.threads or 2
    resources:
        mem_mb=4000,
        runtime=int(min(GIVEN.time_limit or 60, 1e6) / 60) + 10,
    params:
        command=COMMAND,
    shell:
        "{params.command:q} --only {wildcards.point} --threads {threads} 2>&1 | tee {log:q}"
