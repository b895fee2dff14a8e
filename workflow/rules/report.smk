rule report:
    input:
        plan.tables,
    output:
        page=f"{plan.folder}/report.html",
        figures=plan.figures,
    log:
        f"{plan.folder}/logs/report.html.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        config=plan.config_file,
        key=plan.report_key,
    shell:
        '"$NETDESIGN_PYTHON" -m netdesign.cli.pipeline page "$NETDESIGN_ROOT" {params.config:q} 2>&1 | tee {log:q}'
