PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --no-compile --constraint constraints.txt
# On all cores, where pip would use one. A library may ship a file that does not compile, which is no fault.
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j0 .venv/lib clinic estimation validation || true
PYTEST := env OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder -ra

.PHONY: run test test-services install lint

run: .venv/installed
	@$(BIN)/python -m clinic.pango
	exec $(BIN)/pulseproof serve --demo --port $(PORT)

test: install
	DATABASE_URL= REDIS_URL= $(PYTEST)

test-services: install
	.ci/with-services $(PYTEST) -p tests.services tests/clinic tests/deployment \
		tests/faults/test_faults.py::test_an_analysis_whose_worker_is_killed_is_finished_by_the_next \
		tests/faults/test_faults.py::test_a_backup_taken_under_writes_is_restored_as_of_one_moment \
		tests/live/test_main_job.py::test_from_a_new_study_to_the_sponsors_signed_report

install: .venv/installed-dev
	@$(BIN)/python -m clinic.pango

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	@$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev,services]'
	@$(COMPILE)
	touch $@ .venv/installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Pulseproof needs Python 3.11 or later. Name one: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv
