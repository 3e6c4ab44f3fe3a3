VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
COMMIT ?= $(shell git rev-parse HEAD 2>/dev/null)
BUILDINFO := github.com/streamreplay/replay/internal/base/machine
BUILDFLAGS := -ldflags '-X $(BUILDINFO).version=$(VERSION) -X $(BUILDINFO).commit=$(COMMIT)'
LINTER_VERSION := v2.15.0
LINTER := bin/lint-$(LINTER_VERSION)/golangci-lint

export CGO_ENABLED := 0
# One set of flags for building, testing and linting, so that they share a build cache.
export GOFLAGS := $(shell go env GOFLAGS) -trimpath -pgo=off
# What is installed, released or timed is optimised by its profile, which compiles every package again.
PGO ?= auto

.PHONY: build optimised demo test lint bench bench-scale

build:
	go build $(BUILDFLAGS) -o bin/replay ./cmd/replay

demo: build
	mkdir -p out/demo/logs && go run ./tools/demo >out/demo/logs/access.log
	bin/replay advise out/demo/logs --server-config tools/demo/nginx.conf --warmup 12h --origin-rate 1Gbit --out out/advice
	bin/replay generate vod --classes 3Mbit:1,20Mbit:3 -o out/demo/films.parquet
	bin/replay generate tfrc --bottleneck 20Mbit --flows 4 -o out/demo/link.parquet
	bin/replay run out/demo/films.parquet --bandwidth out/demo/link.parquet --layers 5 \
		--policy lru,lfu,s3fifo,arc,two-layer,diff-attribute,rejaie,playhead,belady --cache-size 2%,5%,10%,20% --out out/demo

test:
	go test ./...

lint: $(LINTER)
	go vet ./...
	$(LINTER) run ./...

$(LINTER):
	GOBIN="$(CURDIR)/$(dir $@)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

optimised:
	go build -pgo=$(PGO) $(BUILDFLAGS) -o bin/replay ./cmd/replay

bench: optimised
	go run ./tools/bench -replay bin/replay
	go test -pgo=$(subst auto,cmd/replay/default.pgo,$(PGO)) -run '^$$' -bench . -benchtime 1x -timeout 30m -p 1 ./...

bench-scale: optimised
	go run ./tools/bench -replay bin/replay -scale

-include tools/make/*.mk
