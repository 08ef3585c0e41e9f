GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := bin/golangci-lint-$(GOLANGCI_LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)
# Folders that have a go.mod of their own, and code that must build.
MODULES := . $(patsubst %/go.mod,%,$(shell find . -mindepth 2 -name go.mod -not -path '*/testdata/*' -not -path './dist/*' -not -path './out/*'))
VERSION ?= $(shell git describe --tags --always --dirty)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

# The folders that have tests whose names begin with the argument.
with-tests = $(sort $(dir $(shell grep -rl --include='*_test.go' --exclude-dir=testdata '^func $(1)' .)))

.PHONY: run test sweeps libraries race lint compatible record-release docs shared bench mutants dist install-check

run:
	go run ./cmd/interleave run

# Most of a first run is compiling, and the Go tools spend much of that collecting garbage unless told not to.
# go vet is part of lint.
test sweeps: export GOGC := 400

# Programs that the tests build share the checkout's compiled library; sweeps and install-check use the embedded one.
# Some tests only wait, so more packages run at once than there are cores.
test:
	INTERLEAVE_CHECKOUT="$(CURDIR)" go test -vet=off -p $$(($$(getconf _NPROCESSORS_ONLN) + 2)) ./...
	@go test -vet=off -v -run 'Browser|TikZ' ./reports | grep 'left out:' || true

sweeps:
	INTERLEAVE_SWEEP=1 go test -vet=off -count=1 -timeout 60m -run '^TestSweep' $(call with-tests,TestSweep)

libraries:
	go build -o bin/interleave ./cmd/interleave
	cd examples/libraries && ../../bin/interleave test .

race:
	go test -race -short -run 'Property/^(queue|splitter|lock)$$/^(peterson|ticket|reserve|herlihy|registers)' .
	go test -race -short ./harness ./harness/mem ./examples/counter ./examples/account

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
	mv bin/golangci-lint $@

lint: $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	set -e; for module in $(MODULES); do (cd $$module && go vet ./... && $(CURDIR)/$(GOLANGCI_LINT) run ./...); done

$(APIDIFF):
	GOBIN=$(CURDIR)/bin go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

compatible: $(APIDIFF)
	bash .ci/release-guard $(CURDIR)/$(APIDIFF)
	go test -run '^TestReleased' $(call with-tests,TestReleased)

record-release: $(APIDIFF)
	bash .ci/release-guard $(CURDIR)/$(APIDIFF) record

docs:
	go test ./impls/catalog -run TestCataloguePage -update
	go test ./docs -run TestCodeInPages -update
	go run ./docs/images/generate

shared:
	@test -d "$(SHARED)" || { echo "usage: make shared SHARED=folder-with-libraries-and-histories"; exit 2; }
	INTERLEAVE_SHARED=$(abspath $(SHARED)) go test -count=1 -timeout 60m $(TESTFLAGS) -run '^TestShared($(ONLY))' $(call with-tests,TestShared)

bench:
	INTERLEAVE_SHARED=$(abspath $(SHARED)) go test -p 1 -run '^$$' -bench '$(or $(BENCH),.)' -timeout 60m ./...

mutants:
	go run ./cmd/internal/mutation

dist:
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=interleave-$(VERSION)-$$os-$$arch; \
		rm -rf dist/$$name; mkdir -p dist/$$name/docs/images; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o dist/$$name/ ./cmd/interleave; \
		cp README.md dist/$$name; cp docs/*.md dist/$$name/docs; cp docs/images/*.svg dist/$$name/docs/images; \
		git archive HEAD examples | tar -x -C dist/$$name; \
		tar -czf dist/$$name.tar.gz.part -C dist $$name; mv dist/$$name.tar.gz.part dist/$$name.tar.gz; rm -r dist/$$name; \
	done

install-check:
	bash .ci/install-check
