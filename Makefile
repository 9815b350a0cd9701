PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PYTEST := env OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -ra

.PHONY: run test test-services install lint

run: install
	exec $(BIN)/pulseproof serve --demo --port $(PORT)

test: install
	DATABASE_URL= REDIS_URL= $(PYTEST)

test-services: install
	.ci/with-services $(PYTEST) -p tests.services tests/live/test_main_job.py tests/faults tests/deployment tests/clinic

install: .venv/installed
	@$(BIN)/python -m clinic.pango

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Pulseproof needs Python 3.11 or later. Name one: make PYTHON=python3.12 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,services]'
	touch $@
