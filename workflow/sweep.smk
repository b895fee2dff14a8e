# A sweep with one job for each point, for a cluster. The last job lets the points share their designs.
#
#   snakemake -s workflow/sweep.smk --cores 4 --config folder=what-if sweep="chain.xlsx --limit DC=3..6 --time-limit 60"

import shlex
import subprocess
import sys

from netdesign.cli.main import build_parser

FOLDER = config["folder"]
WORDS = ["sweep", *shlex.split(config["sweep"]), "--output", FOLDER]
COMMAND = [sys.executable, "-m", "netdesign", *WORDS]
GIVEN = build_parser().parse_args(WORDS)
LISTED = subprocess.run([*COMMAND, "--list"], check=True, stdout=subprocess.PIPE)
INSTANCES = [GIVEN.instance, *GIVEN.others]


rule curve:
    input:
        expand(
            "{folder}/jobs/{point}.done",
            folder=FOLDER,
            point=range(1, len(LISTED.stdout.splitlines()) + 1),
        ),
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
    input:
        INSTANCES,
    output:
        touch(f"{FOLDER}/jobs/{{point}}.done"),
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
