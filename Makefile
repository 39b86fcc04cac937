# `make` lists the targets. docs/commands.md explains them and their settings.
PYTHON ?= python3
.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help reproduce claims seeds benchmark solve compare html pdf everything
.PHONY: test test-slow lab clean lock .venv/here

# Settings such as RUNS=5 reach Python through the environment, as text that make never expands.
override typed := $(filter-out PYTHON,$(foreach name,$(.VARIABLES),$(if $(findstring command,$(origin $(name))),$(name))))
$(foreach name,$(typed),$(eval override export $(name) := $$(value $(name))))

# If an active environment has this clone installed, use it. Otherwise make .venv, and install
# into it the extras that a target `needs`.
ifeq ($(shell python -P notebooks/study/commands/active.py 2>/dev/null),yes)
python := python
else
python := .venv/bin/python
needs = .venv/here $(addprefix .venv/has-,notebooks $1 $(if $(SCHEDULER),dask))
endif
command = @$(python) -P -m study.commands $@ $(typed)
pytest = $(python) -m pytest -q --numprocesses auto --maxprocesses 4
install = $(python) -m pip install --quiet --no-user --constraint requirements.lock
peers := benchmark-base fcmaes nlopt

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-11s %s\n", $$1, $$2}' Makefile

reproduce: $(call needs) ## Redo the replication. Try SEED=7 RUNS=5 NOTEBOOK=table2 JOBS=1
	$(command)

claims: $(call needs) ## Print the verdict on each of the paper's claims
	$(command)

seeds: $(call needs) ## Print the verdicts that three other seeds would move (slow)
	$(command)

benchmark: $(call needs,$(peers)) ## Race our solver against its peers (slow)
	$(command)

solve: $(call needs) ## Minimise your own FUNCTION=model.py:energy BOUNDS="[(-5, 5)] * 3"
	$(command)

compare: $(call needs) ## Compare your own FILLED=mine.py:P with the paper's
	$(command)

html: pdf ## Write the article, the notebooks and the manual as pages in site/
	$(command)

pdf: $(call needs,pdf) ## Typeset the article as site/article.pdf
	$(command)

everything: benchmark reproduce seeds html ## Rebuild every generated file (slow)

test: $(call needs,test) ## Run the linters and the tests, and check the notebooks' results
	$(python) -m ruff check .
	$(python) -m ruff format --check .
	$(python) -m mypy
	$(pytest) --nbval --nbval-current-env --dist loadfile --no-loadscope-reorder notebooks tests

test-slow: $(call needs,$(peers) dask pdf test test-slow) ## Test the commands, the workers and the pages
	$(pytest) tests/slow

lab: $(call needs) ## Open the notebooks in JupyterLab
	PATH="$(if $(findstring .venv,$(python)),$$PWD/.venv/bin:)$$PATH" \
		$(python) -m jupyterlab $(if $(filter 0,$(shell id -u)),--allow-root) notebooks

clean: ## Remove the environment, the caches and scratch/
	rm -rf .venv scratch site dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find ffm tests notebooks \( -name __pycache__ -o -name .ipynb_checkpoints \) -prune -exec rm -rf {} +

lock: ## Update requirements.lock from pyproject.toml (needs uv)
	uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml -o requirements.lock

.venv/ready:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@touch $@

# The clone may have been moved or copied since .venv was made.
.venv/here: .venv/ready
	@$(python) -I notebooks/study/commands/relocate.py

.venv/has-%: .venv/ready pyproject.toml requirements.lock
	$(install) --editable ".[$*]"
	@touch $@

# Some platforms have no wheel of these two. The benchmark then skips the peer that needs one.
.venv/has-fcmaes .venv/has-nlopt: .venv/has-%: .venv/ready requirements.lock
	@$(install) --only-binary $* $* && touch $@ || echo "Going on without $*, which cannot be installed here."
