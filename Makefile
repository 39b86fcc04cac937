.DEFAULT_GOAL := help
.PHONY: help reproduce claims seeds benchmark solve html test lab clean lock
.NOTPARALLEL:

PYTHON ?= python3

# Inside the environment made from environment.yml there is nothing to install.
ifeq ($(notdir $(CONDA_DEFAULT_ENV)),ffm)
RUN := python
needs =
else
RUN := .venv/bin/python
needs = $(addprefix .venv/has-,$1 $(if $(value SCHEDULER),dask))
endif

# Settings reach Python through the environment, unexpanded, so neither make nor the shell
# reads them as code. Python gets their names, and refuses any that it does not know.
from = $(foreach v,$2,$(if $(findstring $1,$(origin $v)),$v))
GIVEN := $(filter-out PYTHON,$(sort $(call from,command,$(.VARIABLES)) \
	$(call from,environment,SEED RUNS NOTEBOOK JOBS SCHEDULER)))
$(foreach v,$(GIVEN),$(eval override $v := $$(value $v))$(eval export $v))
STUDY = $(RUN) -m ffm.study $@ --from-environment $(GIVEN)

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

reproduce: $(call needs,notebooks) ## Recompute everything. Try SEED=7 RUNS=5 NOTEBOOK=table2 JOBS=1
	@$(STUDY)

claims: $(call needs,notebooks) ## Print the verdict on each of the paper's claims
	@$(STUDY)

seeds: $(call needs,notebooks) ## Check the verdicts under five other master seeds (slow)
	@$(STUDY)

benchmark: $(call needs,notebooks benchmark) ## Race the solver against its peers (slow; resumes)
	@$(STUDY)

solve: $(call needs,notebooks) ## Minimise your own FUNCTION=model.py:energy BOUNDS="[(-5, 5)] * 3"
	@$(STUDY)

html: $(call needs,notebooks) ## Write the notebooks and the manual as pages in site/
	@$(STUDY)

test: $(call needs,notebooks benchmark dask test) ## Run ruff, mypy, pytest and nbval
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(RUN) -m pytest -q
	$(RUN) -m pytest -q --nbval --nbval-current-env notebooks

lab: $(call needs,notebooks) ## Open the notebooks in JupyterLab
	PATH="$$PWD/.venv/bin:$$PATH" $(RUN) -m jupyterlab $(if $(filter 0,$(shell id -u)),--allow-root) notebooks

clean: ## Remove the environment, caches and scratch/; committed results stay
	rm -rf .venv scratch site dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find ffm tests notebooks \( -name __pycache__ -o -name .ipynb_checkpoints \) -prune -exec rm -rf {} +

lock: ## Update requirements.lock from pyproject.toml (needs uv)
	uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml -o requirements.lock

.venv/ready:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/has-%: .venv/ready pyproject.toml requirements.lock
	$(RUN) -m pip install --quiet --constraint requirements.lock --editable ".[$*]"
	@touch $@
