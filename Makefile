PYTHON ?= python3
BIN := .venv/bin
# nbval and Jupyter find the "python3" kernel through PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The checks start hundreds of Pythons, which would each compile the same modules.
unexport PYTHONDONTWRITEBYTECODE
# A file's tests stay on one worker, in order: a notebook's cells share a kernel.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadscope

.PHONY: book check test lint lab assignments refresh results benchmark clean

book: .venv/.book
	$(BIN)/jupyter-book build . --warningiserror --keep-going

check: lint
	$(PYTEST) -m "not slow" --ignore tests/browser --ignore tests/course

test: .venv/.dev clean
	$(MAKE) -j2 lint book
	$(PYTEST) --nbval --nbval-current-env chapters tests

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/.book
	$(BIN)/jupyter lab chapters

assignments: .venv/.course
	$(BIN)/python -m grader build

refresh: .venv/.book
	$(BIN)/python -m tools.book.refresh

results: .venv/.dev
	$(BIN)/python -m tools.results.precompute

benchmark: .venv/.dev book
	$(BIN)/python -m benchmarks.single_run
	$(BIN)/python -m benchmarks.ensemble
	$(BIN)/python -m benchmarks.slow_paths
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.reader
	$(BIN)/python -m benchmarks.sliders
	$(BIN)/python -m benchmarks.editor
	$(BIN)/python -m benchmarks.grading
	$(BIN)/python -m benchmarks.build

clean:
	rm -rf _build

.venv/.book: requirements.txt constraints.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.course: .venv/.book requirements-course.txt
	$(BIN)/python -m pip install --quiet -r requirements-course.txt
	touch $@

.venv/.dev: .venv/.course requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
