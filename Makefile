PYTHON ?= $(shell command -v python3.11 || echo python3)
VENV ?= .venv
CORES ?= 2
CONFIG ?= config/demo.yaml
# More for Snakemake, such as ARGS="--config solver=highs" or ARGS=--dry-run.
ARGS ?=

BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.ready
PIPELINE := "$(BIN)/python" -m netdesign.cli.pipeline
SNAKEMAKE = "$(BIN)/snakemake" --cores $(CORES) --quiet rules host reason --keep-going
export PATH := $(BIN):$(PATH)

.PHONY: demo study paper benchmark partial publish results install lint test test-full clean-kernels

# The table is shown afterwards, so that it also appears when there is nothing left to do.
demo: $(READY)
	NETDESIGN_NO_SUMMARY=1 $(SNAKEMAKE) --configfile "$(CONFIG)" $(ARGS)
	@$(PIPELINE) show . "$(CONFIG)"

study: $(READY)
	$(SNAKEMAKE) --configfile "$(CONFIG)" $(ARGS)

paper: $(READY)
	$(SNAKEMAKE) --configfile config/paper.yaml $(ARGS)

benchmark: $(READY)
	$(SNAKEMAKE) --configfile config/auto.yaml $(ARGS)

# CONFIG may also be runs/NAME/config.json, which holds the changes made with --config.
partial publish: $(READY)
	$(PIPELINE) $@ . "$(CONFIG)"

results: $(READY)
	$(PIPELINE) rebuild .

install: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	"$(PYTHON)" -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-compile --requirement envs/requirements.txt
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	"$(BIN)/python" -m netdesign.run.warm_up
	touch "$@"

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/snakefmt" --check Snakefile workflow
	SLURM_CONF=/dev/null "$(BIN)/snakemake" --lint
	"$(BIN)/hadolint" envs/Dockerfile

test: lint
	"$(BIN)/pytest" --numprocesses $(CORES) -m "not full"

test-full: lint
	"$(BIN)/pytest" --numprocesses $(CORES)

clean-kernels:
	find src -name "*.nb[ic]" -delete
