PYTHON := .venv/bin/python

.PHONY: demo test test-newest test-oldest test-audit lint docs peers

# `auto` proves the first line and searches the second. The third run evolves a population in JAX.
demo: .venv/installed
	$(PYTHON) -m jaxalb balance --example motorcycle
	$(PYTHON) -m jaxalb balance --example shirt --seconds 3
	$(PYTHON) -m jaxalb balance --example gunther --algorithm nsga2 --population 1024 --generations 50

test: .venv/installed-test
	JAX_PLATFORMS=cpu $(PYTHON) -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder

# The kernels and the searches again, on the newest Python and the JAX that it gets.
NEWEST ?= python3.13
test-newest: .venv-newest/installed
	JAX_PLATFORMS=cpu .venv-newest/bin/python -m pytest -q -n 2 --dist loadfile \
		tests/core tests/algorithms/test_algorithms.py tests/lines/test_decoding.py \
		tests/lines/test_auto.py::test_auto_and_bounds_agree_with_brute_force \
		tests/run/test_waiting.py::test_a_kept_program_runs_without_tracing_and_heals \
		tests/layout/test_models.py tests/layout/test_auto.py \
		tests/layout/test_floors.py::test_strings_score_as_the_checker_finds

.venv-newest/installed: pyproject.toml
	$(NEWEST) -m venv .venv-newest
	.venv-newest/bin/python -m pip install -q -e '.[test]'
	touch $@

# The core, the algorithms and each command, with every dependency at its floor.
test-oldest: .venv-oldest/installed
	JAX_PLATFORMS=cpu .venv-oldest/bin/python -m pytest -q -n 2 --dist loadfile \
		tests/core tests/algorithms/test_algorithms.py tests/test_callers_modes.py \
		tests/test_first_steps.py tests/io/test_workbook_formats.py tests/report/test_page.py \
		tests/planner/test_server.py::test_a_locked_workstation_stays_whole_and_a_lock_claims_no_proof

.venv-oldest/installed: pyproject.toml
	python3 -m venv --clear .venv-oldest
	sed -n '/^dependencies = /,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' $< > .venv-oldest/floors.txt
	.venv-oldest/bin/python -m pip install -q --no-compile -c .venv-oldest/floors.txt -e . \
		pytest pytest-xdist chex hypothesis xlwt
	touch $@

# The shape of the JAX programs once they are compiled for a GPU, which needs no GPU.
test-audit: .venv-audit/installed
	JAX_PLATFORMS=cpu JAXALB_AUDIT=1 .venv-audit/bin/python -m pytest -q tests/gpu/test_shapes.py

.venv-audit/installed: pyproject.toml
	python3 -m venv .venv-audit
	.venv-audit/bin/python -m pip install -q -e '.[audit]'
	touch $@

lint: .venv/installed-test
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

# The manual as a site in build/site. A broken link or a missing name fails it.
docs: .venv/installed-docs
	$(PYTHON) -m mkdocs build --strict

# The solvers that experiments/ compares against.
peers: .venv/installed-peers

$(PYTHON):
	python3 -m venv .venv

.venv/installed: pyproject.toml | $(PYTHON)
	$(PYTHON) -m pip install -q -e .
	touch $@

.venv/installed-%: pyproject.toml | $(PYTHON)
	$(PYTHON) -m pip install -q -e '.[$*]'
	touch $@
