# Every target sets up .venv first, if it must.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench gallery

run: .venv/installed  ## grow a ten-year cottonwood and draw it
	$(BIN)/lignum run cottonwood --years 10 --out runs/cottonwood --force
	$(BIN)/lignum plot runs/cottonwood --out runs/cottonwood/tree.png
	$(BIN)/lignum view runs/cottonwood --out runs/cottonwood/tree.html

gallery: .venv/installed  ## the picture in the README
	$(BIN)/lignum run cottonwood --years 10 --out runs/cottonwood --force
	$(BIN)/lignum run scots-pine --years 20 --out runs/pine --force
	$(BIN)/lignum run sugar-maple-open --years 9 --out runs/maple --force
	$(BIN)/lignum plot runs/cottonwood runs/pine runs/maple --out docs/trees.png

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/rays.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
