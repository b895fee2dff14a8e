# make paper ARGS="--profile workflow/profiles/slurm --config budget=paper" CORES=16
# Every rule states its threads, memory and runtime. Add your account and partition with
# --default-resources slurm_account=NAME slurm_partition=NAME.
executor: slurm
jobs: 100
latency-wait: 60
