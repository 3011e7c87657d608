SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := build
.DELETE_ON_ERROR:
.PHONY: build generate test verify peer

ARGS ?=
ROOT := ../..
TOOLCHAIN := $(shell command -v npm >/dev/null && node -p 'parseInt(process.versions.node) >= 20' 2>/dev/null)

ifneq ($(TOOLCHAIN),true)

build generate test verify:
	@echo 'SKIPPED: make $@ of the TypeScript SDK needs Node 20 or later, and npm' >&2; [ "$${CI:-}" != true ]

peer:
	@echo 'the TypeScript SDK needs Node 20 or later, and npm' >&2; exit 1

else

INSTALLED := node_modules/.package-lock.json

# Set-up prints to standard error, so that the output of peer is the value alone.
$(INSTALLED): package.json package-lock.json
	@npm ci --ignore-scripts >&2
	@touch $@

dist/index.js: $(INSTALLED) tsconfig.json $(shell find src -name '*.ts')
	@rm -rf dist
	@node_modules/.bin/tsc >&2

$(ROOT)/bin/buf:
	$(MAKE) -C $(ROOT) bin/buf

build: dist/index.js

generate: $(INSTALLED) $(ROOT)/bin/buf
	$(ROOT)/bin/buf generate

# The last run kills a node.
test: dist/index.js
	$(MAKE) -C $(ROOT) bin/with-cluster
	$(ROOT)/bin/with-cluster bash -ec 'node --test --test-concurrency=4 --test-reporter=spec test/*.test.js; node --test --test-reporter=spec test/node-loss.js'

verify: $(INSTALLED) $(ROOT)/bin/buf
	node_modules/.bin/tsc --noEmit
	node_modules/.bin/prettier --check --log-level warn . '!src/gen'
	node_modules/.bin/eslint --max-warnings 0 .
	@fresh=$$(mktemp -d); trap 'rm -rf "$$fresh"' EXIT; \
	$(ROOT)/bin/buf generate --output "$$fresh"; \
	diff -ru src/gen "$$fresh/src/gen" || { echo 'src/gen is out of date: run make generate' >&2; exit 1; }

peer: dist/index.js
	@node test/peer.js $(ARGS)

endif
