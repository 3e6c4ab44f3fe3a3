PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: install dist test-install test-example tidy-example test-interop

install:
	go install -pgo=$(PGO) $(BUILDFLAGS) ./cmd/replay

dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=replay-$(subst /,-,$(VERSION))-$$os-$$arch; \
		mkdir -p dist/$$name; \
		GOOS=$$os GOARCH=$$arch go build -pgo=$(PGO) $(BUILDFLAGS) -o dist/$$name/ ./cmd/replay; \
		cp -R LICENSE README.md CONTRIBUTING.md docs dist/$$name/; \
		if [ $$os = windows ]; then (cd dist && zip -qr $$name.zip $$name); else tar -czf dist/$$name.tar.gz -C dist $$name; fi; \
		rm -r dist/$$name; \
	done
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) replay-* >SHA256SUMS

# The installed binary must do the main job away from the checkout.
test-install:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(MAKE) install PGO=off GOBIN="$$scratch/bin"; cd "$$scratch"; \
	bin/replay version | grep -F '$(VERSION)'; \
	bin/replay generate zipf --requests 10k --objects 1k -o trace.parquet; \
	bin/replay run trace.parquet --policy all --cache-size 10% --out results >/dev/null; \
	bin/replay compare results results

test-example:
	cd examples && go test ./... && go build -o ../bin/replay-example .
	bin/replay-example generate zipf --requests 10k --objects 1k -o out/example/trace.parquet
	bin/replay-example run out/example/trace.parquet --policy lru,lazy-fifo:chance=0.2 --cache-size 10% | grep lazy-fifo

# Run this after changing go.mod.
tidy-example:
	cd examples && go mod tidy

test-interop: build tools/interop/node_modules/.package-lock.json
	REPLAY="$(CURDIR)/bin/replay" node --test tools/interop/readers.test.mjs

tools/interop/node_modules/.package-lock.json: tools/interop/package-lock.json
	cd tools/interop && npm ci --ignore-scripts --no-audit --no-fund
