rule download:
    output:
        f"{plan.downloads}/{{instance}}.dow",
    log:
        f"{plan.logs}/download/{{instance}}.log",
    # A cluster's compute nodes often cannot reach the internet.
    localrule: True
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=plan.command,
        folder=subpath(output[0], parent=True),
    shell:
        "{params.command:q} fetch {wildcards.instance:q} {params.folder:q} 2>&1 | tee {log:q}"


rule generate:
    output:
        f"{plan.generated}/{{instance}}.dow",
    log:
        f"{plan.logs}/generate/{{instance}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        command=plan.command,
        recipe=plan.recipe,
        fingerprint=plan.instance_fingerprint,
    shell:
        "{params.command:q} generate {params.recipe:q} {output:q} 2>&1 | tee {log:q}"
