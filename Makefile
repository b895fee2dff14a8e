PYTHON ?= $(shell command -v python3.11 || echo python3)
VENV ?= .venv
CORES ?= 2
CONFIG ?= config/demo.yaml
# More for Snakemake, such as ARGS="--config solver=highs" or ARGS=--dry-run.
ARGS ?=

BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.installed
READY := $(VENV)/.ready
PIP_INSTALL := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
PIPELINE := "$(BIN)/python" -m netdesign.cli.pipeline
SNAKEMAKE = "$(BIN)/snakemake" --cores $(CORES) --quiet rules host reason --keep-going
export PATH := $(BIN):$(PATH)

.PHONY: demo study reproduce paper benchmark partial publish results docs behaviour install lint test test-full

demo: $(READY)
	@$(PIPELINE) demo . "$(CONFIG)" --cores $(CORES) --keep-going $(ARGS)

study: $(READY)
	$(SNAKEMAKE) --configfile "$(CONFIG)" $(ARGS)

reproduce: CONFIG = config/reproduce.yaml
reproduce: $(READY)
	@$(PIPELINE) reproduce . "$(CONFIG)" --cores $(CORES) --keep-going $(ARGS)

paper: $(READY)
	$(SNAKEMAKE) --configfile config/paper.yaml $(ARGS)

benchmark: $(READY)
	$(SNAKEMAKE) --configfile config/auto.yaml $(ARGS)

# CONFIG may also be runs/NAME/config.json, which holds the changes made with --config.
partial publish: $(READY)
	$(PIPELINE) $@ . "$(CONFIG)"

results: $(READY)
	$(PIPELINE) rebuild .

docs: $(INSTALLED)
	"$(BIN)/python" -m netdesign.formats.tables.manual > docs/columns.md
	$(PIPELINE) figures .

behaviour: $(READY)
	"$(BIN)/python" -m tests.regression

install: $(READY)

$(INSTALLED): envs/requirements.txt pyproject.toml
	@echo "Installing the pinned environment in $(VENV)" >&2
	@"$(PYTHON)" -m venv "$(VENV)"
	@$(PIP_INSTALL) --no-compile --requirement envs/requirements.txt
	@$(PIP_INSTALL) --no-deps --no-build-isolation --editable .
	@# On all cores, and also where PYTHONDONTWRITEBYTECODE is set. A few packages ship files that are not Python 3.
	@"$(BIN)/python" -m compileall -qq -j 0 "$(VENV)/lib" || true
	@touch "$@"

$(READY): $(INSTALLED) $(shell find src -name "*.py")
	@echo "Compiling the kernels that have changed" >&2
	@"$(BIN)/python" -m compileall -q src
	@"$(BIN)/python" -m netdesign.run.warm_up
	@touch "$@"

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
