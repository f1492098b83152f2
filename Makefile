# Every target sets up .venv first, if it must.
PYTHON ?= python3
BIN := .venv/bin
SHARED ?= ../shared
WEATHER ?= $(SHARED)/data/weather/new_franklin.dat

# The tests start Python some hundred times, and without its bytecode each start is much slower.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run thesis gallery docs reference editors tutorial fit fit-climates fit-fluxes fit-trees fit-lives validation validate test test-medium test-slow lint check-wheel bench

run: .venv/installed  ## grow an oak from its traits, draw it, and ask what held it back
	$(BIN)/lignum run quercus-robur --years 40 --keep years --out runs/oak --force
	$(BIN)/lignum why runs/oak --year 40
	$(BIN)/lignum plot runs/oak --out runs/oak/tree.png
	$(BIN)/lignum view runs/oak --out runs/oak/tree.html

thesis: .venv/installed  ## the cottonwood of Lu 2006, as its own model grows it
	$(BIN)/lignum run cottonwood --years 5 --out runs/thesis --force
	$(BIN)/lignum view runs/thesis --out runs/thesis/tree.html

gallery: .venv/installed  ## the pictures of docs/gallery.md and of logs; NAMES="rauh troll" for some
	$(BIN)/python -m docs.gallery $(NAMES)

docs: .venv/installed-dev  ## the manual as a site, in build/docs; fails on a broken link or formula
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build
	@echo "Open build/docs/index.html, or to search it as well, run: $(BIN)/mkdocs serve"

reference: .venv/installed  ## the manual's reference pages, from the declarations and docstrings
	$(BIN)/python -m docs.tools.reference

editors: .venv/installed  ## the TextMate grammar, from the lexer's patterns
	$(BIN)/python -m lsys.highlighting.textmate > editors/lsys/lsys.tmLanguage.json

tutorial: .venv/installed  ## the pictures of the two tutorials, from their own commands
	$(BIN)/python docs/tutorial.py

fit-climates: .venv/installed  ## the normals of the built-in climates that have records
	$(BIN)/python fits/climates.py

fit-fluxes: .venv/installed  ## the values marked "fitted" to fluxes, and the figure of docs/water.md
	$(BIN)/python fits/fluxes.py
	$(BIN)/python fits/fluxes.py docs/fluxes.png

fit-trees: .venv/installed  ## the values marked "fitted" in `tree`, its components and its species
	$(BIN)/python fits/trees.py runs/fit-trees

fit-lives: .venv/installed  ## the values marked "fitted" in the first editions
	$(BIN)/python fits/whole_lives.py

fit: .venv/installed  ## the values marked "fitted" in the two cottonwoods after Lu 2006
	$(BIN)/lignum calibrate cottonwood published --seeds 6 --out runs/cottonwood.lsys --force \
	    --fit wood.foliage_per_sapwood=140:284 --fit branching=6:10 --fit shoots.slenderness=55:90
	$(BIN)/lignum calibrate cottonwood-stand published --spacing 1 --seeds 2 --weather $(WEATHER) \
	    --out runs/cottonwood-stand.lsys --force \
	    --fit wood.foliage_per_sapwood=60:140 --fit side_share=0.5:0.9 --fit leader_leaves=2.5:5.5 \
	    --fit deep_shade=0.05:0.25 --fit leader_radius=4:9 --fit twig_radius=2.5:5 \
	    --fit least_yield=0.1:0.7

validation: .venv/installed  ## docs/validation.md and its figure
	-$(BIN)/lignum validate --seeds 10 --out runs/validation
	cp runs/validation/validation.md runs/validation/validation.png docs/

validate: .venv/installed-dev  ## the slow tests and the long scores; runs them all, and fails if one is missed
	@PATH="$(abspath $(BIN)):$$PATH" bash benchmarks/scores.sh "$(SHARED)"

test: .venv/installed-dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not (medium or slow)"

test-medium: .venv/installed-dev  ## the tests that take about a second or more; .ci/run adds them to `make test`
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "medium and not slow"

test-slow: .venv/installed-dev  ## more seeds and species, the long tests, and the manual's long examples
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-wheel:  ## a wheel, installed and run outside the checkout
	PYTHON=$(PYTHON) bash .ci/check-wheel

bench: .venv/installed  ## the table of speeds; PARTS="pine plot" or PARTS=baseline for some of it, SMALL=1 to try it
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[bench]"
	@$(BIN)/python benchmarks/main.py $(PARTS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
