rule download:
    output:
        f"{plan.downloads}/{{instance}}.{{suffix,dow|txt|xlsx}}",
    log:
        f"{plan.logs}/download/{{instance}}.{{suffix}}.log",
    # A cluster's compute nodes often cannot reach the internet.
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        folder=subpath(output[0], parent=True),
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline fetch {wildcards.instance:q} {params.folder:q} 2>&1 | tee {log:q}'


rule generate:
    output:
        f"{plan.generated}/{{instance}}.{{suffix,dow|txt|xlsx}}",
    log:
        f"{plan.logs}/generate/{{instance}}.{{suffix}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        recipe=plan.recipe,
        fingerprint=plan.instance_fingerprint,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline generate {params.recipe:q} {output:q} 2>&1 | tee {log:q}'


ruleorder: shuffle > generate


rule shuffle:
    input:
        plan.shuffle_source,
    output:
        f"{plan.generated}/shuffled/{{instance}}.{{suffix,dow|txt|xlsx}}",
    log:
        f"{plan.logs}/shuffle/{{instance}}.{{suffix}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        seed=plan.shuffle_seed,
        added=plan.shuffle_rule,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline shuffle {input:q} {params.seed} {output:q} {params.added:q} 2>&1 | tee {log:q}'
