# Needs only Python 3.11+ and make. Pass flags with ARGS, as in `make demo ARGS=--fast`.
PYTHON ?= python3 python3.11 python3.12 python3.13 python3.14
BIN := .venv/bin

.PHONY: demo run test test-kafka lint install bench

demo: .venv/installed-demo
	@$(BIN)/fundwatch demo $(ARGS)

# The service on your own funds. `make run DATA=/path` or FUNDWATCH_DATA chooses another folder.
DATA ?= $(or $(FUNDWATCH_DATA),data)
run: .venv/installed-demo
	@exec $(BIN)/fundwatch run --data "$(DATA)" $(ARGS)

# The tests start hundreds of processes, each of which would otherwise compile the source again.
test test-kafka: export PYTHONDONTWRITEBYTECODE :=

# Four workers keep two cores busy while services start. tests/conftest.py orders the files.
test: .venv/installed-dev
	$(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder $(ARGS)

# Also needs Java 17 and Maven. FUNDWATCH_TEST_KAFKA_VERSION=3.9.2 tries another version than docker-compose.yml's.
test-kafka: .venv/installed-dev
	@command -v java >/dev/null && command -v mvn >/dev/null || { echo "make test-kafka needs Java 17 and Maven." >&2; exit 1; }
	$(BIN)/pytest -n 3 --dist loadfile --apache-kafka -o faulthandler_timeout=600 tests/kafka tests/streams/service $(ARGS)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed-dev

# One stamp for each extra, so that the demo does not wait for the development tools.
.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing fundwatch[$*] into .venv..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@touch $@

$(BIN)/pip:
	@for python in $(PYTHON); do \
	    if $$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then \
	        echo "Creating .venv with $$($$python --version)..."; \
	        exec $$python -m venv .venv; \
	    fi; \
	done; \
	echo "fundwatch needs Python 3.11 or newer; found $$($(firstword $(PYTHON)) --version 2>/dev/null || echo none)." >&2; \
	echo "Install one, or name it: make $(or $(MAKECMDGOALS),demo) PYTHON=/path/to/python3.11" >&2; \
	exit 1
