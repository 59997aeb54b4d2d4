# Every target installs what it needs into .venv, given Python 3.11 or later. `lint` also needs Node.js.

PYTHON ?= python3
SEEDS ?= 500
FIRST ?= 0
SAM ?= sam
BIN := .venv/bin
PYTEST := $(BIN)/pytest --quiet --numprocesses 2 --dist loadgroup
BIOME := npx --yes @biomejs/biome@2.6.11
PINS := pyproject.toml requirements-dev.txt requirements-no-deps.txt layers/core/requirements.txt

.PHONY: install test test-slow test-pipecat lint format demo soak mutants bench package

install: .venv/.installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Try: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/.product: $(PINS) | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint requirements-dev.txt --editable .
	@touch $@

.venv/.installed: $(PINS) | $(BIN)/pip
	$(BIN)/pip install --quiet --requirement requirements-dev.txt --editable .
	$(BIN)/pip install --quiet --no-deps --requirement requirements-no-deps.txt
	@touch $@ .venv/.product

test: install
	@$(PYTEST) -m "not slow"

test-slow: install
	@$(PYTEST) -m slow

.venv-pipecat/.installed: examples/pipecat_bot/requirements.txt
	$(PYTHON) -m venv .venv-pipecat
	.venv-pipecat/bin/pip install --quiet --requirement $<
	@touch $@

test-pipecat: install .venv-pipecat/.installed
	@$(BIN)/pytest --quiet tests/pipecat

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings
	$(BIN)/cfn-lint template.yaml
	mkdir -p .aws-sam
	$(BIN)/python -m tests.infrastructure.translation > .aws-sam/translated.json
	$(BIN)/cfn-lint .aws-sam/translated.json

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIOME) check --write

demo: .venv/.product
	env -u RINGBACK_URL $(BIN)/ringback run examples/reminders.csv --config examples/reminders.json

soak: install
	$(BIN)/python -m tests.simulation.soak --first $(FIRST) --seeds $(SEEDS) --story $(STORY)

mutants: install
	$(BIN)/python -m tests.mutants

# Needs the SAM CLI and AWS credentials, and no .venv.
package:
	$(if $(BUCKET),,$(error Name a bucket in the stack's region: make package BUCKET=NAME))
	$(SAM) build
	mkdir -p dist
	$(SAM) package --s3-bucket $(BUCKET) --s3-prefix ringback --output-template-file dist/ringback.yaml

bench: install
	$(BIN)/python -m benchmarks
