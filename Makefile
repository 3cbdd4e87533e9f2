INSTALL = -c constraints.txt -e '.[dev]'
INSTALLED_FROM = pyproject.toml constraints.txt
READY = .venv/.ready

include project.mk

.PHONY: docs test test-long test-slow test-services test-install test-lowest test-braindecode bench services

test bench test-long test-slow test-services test-install test-lowest test-braindecode services: export AWS_EC2_METADATA_DISABLED = true

test: $(READY)  # mypy uses one core, so pytest runs beside it
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy & types=$$!; .venv/bin/pytest -q -n 2 --dist loadfile; tests=$$?; wait $$types && exit $$tests

docs: $(READY)  # write docs/reference from the code, and build the manual in build/docs
	.venv/bin/python -m tools.reference
	.venv/bin/mkdocs build --strict

test-slow: $(READY)  # whole projects, through DVC and the command line
	.venv/bin/pytest -q -m slow -n 2

.venv/.services: $(READY)
	.venv/bin/python -m pip install --quiet --no-compile -c constraints.txt -e '.[cluster,services,dev-services]'
	$(COMPILE)
	touch $@

test-services: .venv/.services  # needs PostgreSQL's programs and Chromium
	.venv/bin/pytest -q -m services -n 2 --dist loadfile

test-long: .venv/.services  # test-slow and test-services, sharing two workers
	.venv/bin/pytest -q -m 'slow or services' -n 2 --dist loadfile

test-install: $(READY)  # the tutorial, from a wheel and from a git URL, each with all dependencies installed anew
	EEGOPS_TEST_FULL_INSTALL=1 .venv/bin/pytest -q -m '' tests/test_tutorial.py

test-lowest: $(READY)  # the quick tests, at the lowest versions that pyproject.toml allows
	.venv/bin/python -m pip install --quiet uv
	$(PYTHON) -m venv --clear .eegops/lowest
	.venv/bin/uv pip install --quiet --python .eegops/lowest --resolution lowest-direct -e .
	.eegops/lowest/bin/python -m pip install --quiet -e '.[dev]'
	.eegops/lowest/bin/pytest -q -n 2 --dist loadfile

# An environment of its own, since braindecode needs torchaudio, and that a torch of exactly its version.
.eegops/braindecode/.ready: pyproject.toml
	$(PYTHON) -m venv .eegops/braindecode
	.eegops/braindecode/bin/python -m pip install --quiet --no-compile torch==2.9.1 'torchaudio==2.9.*' -e '.[braindecode]' pytest
	touch $@

test-braindecode: .eegops/braindecode/.ready
	.eegops/braindecode/bin/pytest -q -m braindecode tests/api/test_braindecode.py

bench: $(READY)  # CASES=a,b
	.venv/bin/python -m benchmarks $(call option,CASES,cases)

services: .venv/.services  # the MLflow server, with the settings of mlflow/server.env
	PATH="$(CURDIR)/.venv/bin:$$PATH" sh mlflow/start.sh
