# The study: instances, scaling, restricted branch-and-bound, search, verification, tables and report.

from snakemake.settings.types import DeploymentMethod

from netdesign.study.workflow import Workflow

# Only as a fallback: Snakemake would merge the demo's experiments into any other config.
if "experiments" not in config and not workflow.config_settings.configfiles:

    configfile: f"{workflow.basedir}/config/demo.yaml"


plan = Workflow(config, workflow.basedir)
deployment = workflow.deployment_settings.deployment_method
plan.export_variables(bool({DeploymentMethod.CONDA, DeploymentMethod.APPTAINER} & set(deployment)))
ENVIRONMENT = plan.conda_environment(DeploymentMethod.CONDA in deployment)


# The image of envs/Dockerfile, under `--sdm apptainer`.
container: plan.container


# Not in onstart, which a dry run skips.
if workflow.is_main_process:
    plan.check_downloads()
    plan.announce(workflow.resource_settings.cores)


include: "workflow/rules/instances.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        plan.tables,
    localrule: True


onstart:
    plan.save_config()


onsuccess:
    plan.finish()
