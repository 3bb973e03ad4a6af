# `make run` and `make test` each set up what they need in .venv, from Python 3.11 or later and pip.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt

.PHONY: run test lint explore docs

# With ARGS this is `lastround run`, and without them the brief.
run: .venv/has-core
	@$(BIN)/lastround $(if $(strip $(ARGS)),run $(ARGS),brief)

explore: .venv/has-core
	@$(BIN)/lastround explore $(ARGS)

# Many tests start Python, which takes four times as long where the environment forbids keeping bytecode.
test: .venv/has-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

docs: .venv/has-core
	$(BIN)/python docs/generate.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Lastround needs Python 3.11 or later. Name one: make run PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Lastround into .venv. This happens once."
	@$(INSTALL) -e '.$(if $(filter core,$*),,[$*])'
	@touch $@
