PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: book test verify lint lab refresh bench

# Each core has a process of its own, so NumPy's threads would only wait for each other.
book test verify refresh: export OPENBLAS_NUM_THREADS = 1

book: .venv/installed
	$(BIN)/jupyter-book build . -W -n --keep-going --all

test: .venv/peers
	$(MAKE) -j 2 verify lint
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
	$(BIN)/python tools/verify.py --summary tools/verified.json _build/records

bench: book .venv/peers
	$(BIN)/python benchmarks/run.py

.venv/installed: requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/peers: requirements-peers.txt .venv/installed
	$(BIN)/python -m pip install --quiet --only-binary :all: -r requirements-peers.txt
	touch $@
