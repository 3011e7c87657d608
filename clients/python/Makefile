PYTHON ?= python3
BIN := .venv/bin
BUF := ../../bin/buf

.PHONY: generate test verify peer

ifeq ($(shell $(PYTHON) -c 'import sys, ensurepip; print(sys.version_info >= (3, 10))' 2>/dev/null),True)

generate: .venv/ready $(BUF)
	rm -f src/freshline/v1/*_pb2.py*
	$(BUF) generate

test: .venv/ready
	$(MAKE) -C ../.. bin/with-cluster
	../../bin/with-cluster $(BIN)/pytest -q $(ARGS)

verify: .venv/ready $(BUF)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && $(BUF) generate -o "$$fresh" && \
		diff -r -x __init__.py -x __pycache__ "$$fresh/src/freshline/v1" src/freshline/v1 || \
		{ echo "the generated Python is out of date: run make generate" >&2; exit 1; }

peer: .venv/ready
	@$(BIN)/python examples/peer.py $(ARGS)

.venv/ready: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv >&2
	$(BIN)/pip install -q --no-compile -r requirements-dev.txt -e . >&2
	touch $@

$(BUF):
	$(MAKE) -C ../.. bin/buf

else

generate test verify peer:
	@echo "SKIPPED: $@ of the Python SDK needs Python 3.10 or later, with venv" >&2
	@test "$(CI)" != true && test $@ != peer

endif
