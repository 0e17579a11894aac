PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo setup test quick lint docs lock

demo: setup
	$(BIN)/popweave run

setup: $(READY)

# pip compiles bytecode as it installs, which saves seconds at every start of Snakemake.
$(READY): envs/requirements-dev.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes -r envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

test: setup
	$(BIN)/python -m pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

# The tests that start no pipeline, with fewer random cases. Those on real files skip.
quick: setup
	POPWEAVE_MIRROR= POPWEAVE_EXAMPLES=6 OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456 \
		$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m "not pipeline"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile rules

docs: setup
	$(BIN)/python -m popweave.config.reference > docs/config.md
	$(BIN)/python -m popweave.cli.reference > docs/api.md

# Needs uv. The files hold versions and hashes, and no address of an index.
LOCK := uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate
lock:
	$(LOCK) pyproject.toml --output-file envs/requirements.txt
	$(LOCK) pyproject.toml --extra dev --constraint envs/requirements.txt --output-file envs/requirements-dev.txt
