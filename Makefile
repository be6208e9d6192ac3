GO ?= go
GOLANGCI_LINT ?= golangci-lint
NEXT_GO ?= go1.27.3
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
DIST ?= dist

.PHONY: build demo test test-slow conformance lint bench dist clean

build:
	$(GO) build -o bin/ ./cmd/foxgo

# The first command must exit 1, a finding; 0 and 2 both fail the demo.
demo: build
	bin/foxgo test -run '^TestBuggy$$' ./testdata/examples/counter; test $$? -eq 1
	bin/foxgo test -run '^TestFixed$$' ./testdata/examples/counter

test:
	$(GO) test -timeout 30m ./...

test-slow:
	FOXGO_TEST_SLOW=1 $(GO) test -timeout 3h ./...
	FOXGO_TEST_SLOW=1 GOTOOLCHAIN=$(NEXT_GO) $(GO) test -timeout 3h ./...

conformance:
	FOXGO_TEST_SLOW=1 $(GO) test -timeout 2h -v ./integration/conformance

lint:
	$(GO) vet ./...
	$(GOLANGCI_LINT) run ./...

# One package at a time, so that the benchmarks do not disturb each other.
bench:
	$(GO) test -p 1 -timeout 1h -run '^$$' -bench . ./...
	$(GO) run ./internal/bench -cases '$(CASES)' -workloads '$(WORKLOADS)' -suite '$(SUITE)'

dist:
	@set -e; for platform in $(PLATFORMS); do \
		name=foxgo-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		mkdir -p "$(DIST)/$$name"; \
		CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/} \
			$(GO) build -trimpath -ldflags '-s -X main.release=$(VERSION)' -o "$(DIST)/$$name/" ./cmd/foxgo; \
		cp -R $(wildcard README.md LICENSE) docs "$(DIST)/$$name/"; \
		tar -C "$(DIST)" -czf "$(DIST)/$$name.tar.gz" "$$name"; \
		rm -r "$(DIST)/$$name"; \
		echo "$(DIST)/$$name.tar.gz"; \
	done

clean:
	rm -rf bin dist
