# Each target sets up what it needs in .venv. Choose an interpreter with PYTHON=python3.12.
PYTHON ?= python3
BIN := .venv/bin

# Compiling every module of every dependency would take half of the set-up. So pip does not, and
# Python must be free to cache those that are used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo dashboard test test-lowest lint bench

demo: .venv/run.stamp
	mkdir -p out
	$(BIN)/heatsched schedule data/jobs.csv --limit 10 -o out/plan.csv --gantt out/plan.html
	@echo "The plan is in out/plan.csv. Open out/plan.html for its chart."

dashboard: .venv/run.stamp
	$(BIN)/heatsched-dashboard

test: .venv/dev.stamp
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

# The same tests against the lowest version that pyproject.toml allows of each dependency.
test-lowest: .venv/dev.stamp
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable ".[test]"
	.venv/lowest/bin/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/%.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@ .venv/run.stamp
