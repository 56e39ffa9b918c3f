GO ?= go
GOLANGCI_LINT ?= golangci-lint
FUZZTIME ?= 10s
PACKAGES ?= ./...
PREFIX ?= $(HOME)/.local

.PHONY: build install soapy install-soapy dist test soak bench curves generate lint lint-web fuzz fmt

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/trunklab

install: build
	mkdir -p "$(PREFIX)/bin"
	install bin/trunklab "$(PREFIX)/bin"

# The link to SoapySDR, and its loopback driver. They need compilers and libsoapysdr-dev.
soapy:
	CGO_ENABLED=1 $(GO) build -trimpath -tags soapy -o bin/ ./cmd/trunklab-soapy
	[ "$$(uname)" != Linux ] || $(CXX) -std=c++17 -O2 -shared -fPIC -o bin/trunklab-loopback.so cmd/trunklab-soapy/loopback/loopback.cpp -lSoapySDR

install-soapy: soapy
	mkdir -p "$(PREFIX)/bin"
	install bin/trunklab-soapy "$(PREFIX)/bin"

# TARGETS="linux/amd64 windows/arm64" builds only those.
DIST ?= dist
dist:
	CGO_ENABLED=0 $(GO) run -trimpath ./internal/distgen -out "$(DIST)" $(TARGETS)

# A test that lacks an outside tool adds a line to the log. A cached result would
# not, hence -count=1. RACE=1 adds the race detector, which needs a C compiler.
test:
	@log=$$(mktemp) && trap 'rm -f "$$log"' EXIT && \
	TRUNKLAB_SKIP_LOG="$$log" GORACE=atexit_sleep_ms=0 $(GO) test -count=1 -timeout 30m $(if $(filter 1,$(RACE)),-race) $(PACKAGES); \
	status=$$?; sort -u "$$log"; exit $$status

# More random seeds, and more message faults, than make test has time for.
SEEDS ?= 1000
soak:
	TRUNKLAB_SOAK=$(SEEDS) $(GO) test -count=1 -timeout 0 -run Random ./orchestrator/internal/systemtest
	$(GO) test -count=1 -timeout 0 ./orchestrator/internal/systemtest -run SurviveEachFault -every-fault

# See docs/performance.md. BENCH="city mesh" runs only those.
NS3 ?= $(wildcard ../shared/bench/ns3_voice.cc)
LABS ?= $(wildcard ../shared/labs)
REPEATS ?= 3
bench: build
	$(GO) run ./orchestrator/internal/bench -ns3 "$(NS3)" -labs "$(LABS)" -repeats $(REPEATS) $(BENCH)

# Measures the block fidelity's error curves on the physical layer.
curves:
	$(GO) run ./radio/internal/errormodel/curvegen radio/internal/errormodel/curves.gen.go

generate:
	$(GO) generate ./...

lint: lint-web
	$(GO) vet $(PACKAGES)
	$(GOLANGCI_LINT) run $(PACKAGES)

# Debian's eslint needs NODE_PATH if node is not Debian's.
lint-web:
	NODE_PATH=/usr/share/nodejs eslint -f unix dashboards
	tsc -p dashboards

# go test fuzzes one target at a time.
fuzz:
	@set -e; for package in $$($(GO) list $(PACKAGES)); do \
		tests=$$($(GO) test -list '^Fuzz' $$package); \
		for target in $$(echo "$$tests" | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $(FUZZFLAGS) $$package; \
		done; \
	done

fmt:
	$(GO) fmt ./...
