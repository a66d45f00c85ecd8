# Each target sets up .venv if it needs to. The README gives the same steps for Windows.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto
SEED ?= $(shell $(PYTHON) -c 'import secrets; print(secrets.randbelow(10**9))')

.PHONY: book pdf serve lab test check lint seeds bench

book: $(INSTALLED)
	$(BIN)/mccourse build $(if $(REPO),--repo "$(REPO)")

pdf: $(INSTALLED)
	$(BIN)/mccourse build --pdf $(if $(REPO),--repo "$(REPO)")

serve: book
	$(BIN)/mccourse serve

lab: $(INSTALLED)
	$(BIN)/mccourse lab

# The tests read the built site, so the strict build comes first.
test: tests book
	$(PYTEST) --dist loadscope --nbval --nbval-current-env solutions mclib mccourse tests

# The part that needs no build, kernel or browser.
check: tests lint
	$(PYTEST) --quiet --dist loadscope -m "not slow" mclib mccourse tests/library tests/content/test_conventions.py

# The seeds are new each time. Each test's name ends in its own, and SEED=N starts from that one.
seeds: tests $(INSTALLED)
	$(PYTEST) --quiet --dist worksteal --first-seed $(SEED) --seeds 5 tests/content/rerun.py tests/content/test_answers.py -k "not model_answer"
	$(PYTEST) --quiet --dist worksteal --first-seed $(SEED) --seeds 200 tests/content/test_answers.py -k model_answer

bench: tests $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,bench]"
	$(BIN)/python -m benchmarks $(ONLY)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

tests:
	@echo "The student edition has no tests or benchmarks. 'make book' runs every check in the chapters." && exit 1

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "The course needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
