# A stage's file is named by a hash of the instance, the code, and the settings up to that stage.
# So a changed search parameter finds the scaling done, and the instance's timestamp does not matter.


rule scaling:
    input:
        instance=ancient(plan.job_instance),
        before=plan.job_before,
    output:
        f"{plan.stages}/{{instance}}/{{key}}.scaling.json",
    log:
        f"{plan.logs}/{{instance}}/{{key}}.scaling.log",
    conda:
        ENVIRONMENT
    threads: plan.job_threads
    resources:
        mem_mb=plan.job_megabytes,
        runtime=plan.job_minutes,
    params:
        stage=plan.job_stage,
        order=plan.job_order,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline stage {params.stage} {params.order:q} {threads}'
        " {input.instance:q} {output:q} {input.before:q} 2>&1 | tee {log:q}"


use rule scaling as branching with:
    output:
        f"{plan.stages}/{{instance}}/{{key}}.branching.json",
    log:
        f"{plan.logs}/{{instance}}/{{key}}.branching.log",
    priority: 1


use rule scaling as search with:
    output:
        f"{plan.stages}/{{instance}}/{{key}}.search.json",
    log:
        f"{plan.logs}/{{instance}}/{{key}}.search.log",
    priority: 2


use rule scaling as outside with:
    output:
        f"{plan.stages}/{{instance}}/{{key}}.outside.json",
    log:
        f"{plan.logs}/{{instance}}/{{key}}.outside.log",


rule verify:
    input:
        instance=ancient(plan.run_instance),
        last_stage=plan.run_last_stage,
    output:
        f"{plan.folder}/results/{{experiment}}/{{series}}/{{instance}}.json",
    log:
        f"{plan.folder}/logs/{{experiment}}/{{series}}/{{instance}}.log",
    priority: 3
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        key=plan.run_key,
        model=plan.run_model,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline verify {input.instance:q} {input.last_stage:q} {params.key} {output:q}'
        " {params.model} 2>&1 | tee {log:q}"
