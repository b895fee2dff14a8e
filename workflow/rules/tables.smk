rule table:
    input:
        plan.table_results,
    output:
        multiext(f"{plan.folder}/tables/{{experiment}}", *plan.table_suffixes),
    log:
        f"{plan.folder}/logs/{{experiment}}.log",
    wildcard_constraints:
        experiment=plan.experiment_names,
    priority: 4
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        config=plan.config_file,
        key=plan.table_key,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline table "$NETDESIGN_ROOT" {params.config:q} {wildcards.experiment:q} 2>&1 | tee {log:q}'
