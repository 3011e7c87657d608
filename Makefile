SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := help
.DELETE_ON_ERROR:

ARGS ?=
PACKAGES ?= ./...
TEST_TIMEOUT ?= 20m

SDKS := python typescript java
PLUGINS := bin/protoc-gen-go bin/protoc-gen-go-grpc bin/protoc-gen-go-vtproto

.PHONY: help build run cluster grpcurl test verify generate
.PHONY: verify-go verify-proto verify-generated verify-modules

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

build: ## Build bin/freshline
	go build -o bin/ ./cmd/freshline

run: build ## Run one node; pass flags as ARGS="--config caches.yaml"
	bin/freshline serve $(ARGS)

cluster: build ## Run three local nodes until Ctrl-C; ARGS go to each
	scripts/cluster.sh $(ARGS)

grpcurl: bin/grpcurl ## Build bin/grpcurl

# Phony, because go build knows better than make whether it is up to date.
.PHONY: bin/with-cluster
bin/with-cluster: build
	go build -o $@ ./test/sdks/withcluster

.PHONY: test-go test-across $(SDKS:%=test-%) $(SDKS:%=verify-%) $(SDKS:%=generate-%)

test: ## Run every test, and list what was skipped; PACKAGES=./shard runs those Go tests alone
	@scripts/run-suites.sh test-go $(if $(filter ./...,$(PACKAGES)),$(SDKS:%=test-%) test-across)

# The near cache's rounds run again without the race detector, which is too slow for
# their full count.
test-go: bin/grpcurl
	go test -race -timeout $(TEST_TIMEOUT) $(PACKAGES)
	@if go list $(PACKAGES) | grep '/test/freshness$$' >/dev/null; then \
		set -x; go test -timeout $(TEST_TIMEOUT) -run '^TestWarmNearCache' ./test/freshness; \
	fi

$(SDKS:%=test-%): test-%:
	$(MAKE) -C clients/$* test

test-across:
	go test -race -count=1 -timeout $(TEST_TIMEOUT) -run '^TestAcrossLanguages' ./test/sdks \
		-peers '$(filter-out $(shell scripts/missing-tools.sh | cut -d: -f1),$(SDKS))'

# In its own directory go test shows the output as it comes. The campaign bounds its own waits.
CHAOS = go -C test/chaos test -count=1 -timeout 0 -run '^TestPromisesHoldThroughFaults$$' -seed $(or $(SEED),0)

.PHONY: chaos chaos-mutant
chaos: ## Run the fault campaign for DURATION=30m, from SEED or a random seed
	CI=true $(CHAOS) -duration $(or $(DURATION),30m)

chaos-mutant: ## Check that the campaign catches nodes that do not fence themselves
	CI=true $(CHAOS) -duration $(or $(DURATION),10m) -unfenced

.PHONY: bench
bench: ## Measure Freshline beside Redis and others; ARGS="-growth" shows how cost grows
	go -C bench run . $(ARGS)

FUZZTIME ?= 5m

.PHONY: fuzz memory
fuzz: ## Run each fuzz target for FUZZTIME=5m; narrow with PACKAGES=./internal/token
	@for dir in $$(go list -f '{{.Dir}}' $(PACKAGES)); do \
		for target in $$(grep -hos '^func Fuzz[A-Za-z0-9_]*' "$$dir"/*_test.go | cut -c6-); do \
			(set -x; go -C "$$dir" test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 50x); \
		done; \
	done

memory: ## Write 5 GiB to a node with --max-memory 512MiB, and check its peak resident memory
	CI=true go -C test/overload test -count=1 -v -timeout 30m -run '^TestResidentMemory' -max-memory 512

verify: verify-go verify-proto verify-generated verify-modules $(SDKS:%=verify-%) ## Lint every language, and check that generated code and go.mod are up to date

verify-go: bin/golangci-lint
	go vet ./...
	bin/golangci-lint run ./...
	go -C bench vet ./...
	cd bench && ../bin/golangci-lint run ./...

verify-proto: bin/buf
	bin/buf lint
	bin/buf format --diff --exit-code

verify-generated: bin/buf $(PLUGINS)
	@fresh=$$(mktemp -d); trap 'rm -rf "$$fresh"' EXIT; \
	bin/buf generate --output "$$fresh"; \
	diff -ru gen "$$fresh/gen" || { echo 'gen/ is out of date: run make generate' >&2; exit 1; }

verify-modules:
	go mod tidy -diff

$(SDKS:%=verify-%): verify-%: bin/buf
	$(MAKE) -C clients/$* verify

generate: bin/buf $(PLUGINS) $(SDKS:%=generate-%) ## Regenerate every language's stubs from proto/
	bin/buf generate

$(SDKS:%=generate-%): generate-%: bin/buf
	$(MAKE) -C clients/$* generate

# Each tool is pinned in a module of its own, to keep its dependencies out of
# go.mod. The touch is needed because go build may leave a current binary alone.
bin/buf: tools/buf/go.mod tools/buf/go.sum
bin/golangci-lint: tools/lint/go.mod tools/lint/go.sum
bin/grpcurl: tools/grpcurl/go.mod tools/grpcurl/go.sum
$(PLUGINS): tools/protoc/go.mod tools/protoc/go.sum

bin/buf bin/golangci-lint bin/grpcurl $(PLUGINS):
	go -C $(<D) build -o "$(CURDIR)/bin/" tool
	@touch $@
