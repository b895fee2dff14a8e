# The jobs' environment under `--sdm conda`. Snakemake copies this file elsewhere, so it can name no other:
# the script beside it installs the pinned packages and the checkout.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
