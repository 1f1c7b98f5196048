PYTHON ?= python3
PORT ?= 8000
DATA ?= .filewharf
BIN := .venv/bin
PIP := $(BIN)/uv pip install --quiet --python .venv --constraint constraints.txt

.PHONY: install develop run test lint pins

install: .venv/.installed ## Set up .venv with the filewharf command
develop: .venv/.developing ## Add CDK and the test tools to .venv

run: install ## Start the embedded server
	$(BIN)/filewharf serve --port $(PORT) --data $(DATA)

test: develop ## Run the tests
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: develop ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pins: $(BIN)/uv ## Resolve constraints.txt again after a change to pyproject.toml
	$(BIN)/uv pip compile pyproject.toml --all-extras --group dev --universal --quiet \
		--python-version 3.11 --no-header --no-annotate --output-file constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt uv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(PIP) --editable .
	touch $@

.venv/.developing: .venv/.installed
	$(PIP) --editable '.[deploy]' --group dev
	touch $@
