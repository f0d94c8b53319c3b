PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: book test verify lint lab refresh bench

book: .venv/installed
	$(BIN)/jupyter-book build . -W -n --keep-going --all

test: lint verify
	$(BIN)/pytest -n 2 --dist loadscope --nbval chapters tests

verify: book
	$(BIN)/python tools/verify.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/installed
	$(BIN)/jupyter lab chapters

refresh: .venv/installed
	$(BIN)/python tools/refresh.py

bench: .venv/installed
	$(BIN)/python benchmarks/run.py

.venv/installed: requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
