# Every target makes the virtual environment that it needs, from Python 3.11 or later alone.
PYTHON ?= python3
BIN := .venv/bin
DEMO := build/demo
JOBS ?= 2

.PHONY: test lint docs demo portfolio

test: .venv/dev
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/dev
	$(BIN)/mkdocs build

demo: .venv/installed
	$(BIN)/autotune tune demo --out $(DEMO) --jobs 2
	$(BIN)/autotune compare $(DEMO) --jobs 2 --ablation 0
	$(BIN)/autotune generate mdg-b -n 1200 -m 60 --seed 2026 --out $(DEMO)-new.txt
	$(BIN)/autotune recommend $(DEMO)-new.txt --time 0.1 --portfolio $(DEMO)
	$(BIN)/autotune solve $(DEMO)-new.txt --time 0.1 --portfolio $(DEMO)

portfolio: .venv/installed
	$(BIN)/autotune build studies/shipped/*.toml --out build/portfolio --jobs $(JOBS)
	cp build/portfolio/portfolio.json studies/

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
