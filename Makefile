PYTHON ?= $(shell command -v python3.11 || echo python3)
VENV ?= .venv
CORES ?= 2
CONFIG ?= config/demo.yaml
# More for Snakemake, such as ARGS="--config solver=highs" or ARGS=--dry-run.
ARGS ?=

BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.ready
PIPELINE := "$(BIN)/python" -m netdesign.cli.pipeline
export PATH := $(BIN):$(PATH)

.PHONY: demo study install lint test test-full clean-kernels

demo: study

study: $(READY)
	"$(BIN)/snakemake" --cores $(CORES) --configfile "$(CONFIG)" --quiet rules $(ARGS)

install: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	"$(PYTHON)" -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --requirement envs/requirements.txt
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	touch "$@"

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/snakefmt" --check Snakefile workflow
	"$(BIN)/snakemake" --lint

test: lint
	"$(BIN)/pytest" --numprocesses $(CORES) -m "not full"

test-full: lint
	"$(BIN)/pytest" --numprocesses $(CORES)

clean-kernels:
	find src -name "*.nb[ic]" -delete
