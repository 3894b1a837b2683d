PYTHON := .venv/bin/python

.PHONY: demo test lint peers

demo: .venv/installed
	$(PYTHON) -m jaxalb balance --example motorcycle

test: .venv/installed-test
	JAX_PLATFORMS=cpu $(PYTHON) -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-test
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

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
