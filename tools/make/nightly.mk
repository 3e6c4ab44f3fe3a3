NIGHTLY_DIR ?= out/nightly
NIGHTLY_SUITE ?= datasets/nightly/suite.yaml
NIGHTLY_REPEAT ?= 10
NIGHTLY_COMPARE ?=
NIGHTLY_NEW_BASELINE ?=
export NIGHTLY_DIR NIGHTLY_SUITE NIGHTLY_REPEAT NIGHTLY_COMPARE NIGHTLY_NEW_BASELINE

.PHONY: nightly nightly-accept speedcheck

nightly: build
	REPLAY=bin/replay COMMIT=$(COMMIT) sh tools/make/nightly.sh run

nightly-accept:
	sh tools/make/nightly.sh accept $(NIGHTLY_RUN)

speedcheck:
	go run ./tools/speedcheck $(SPEEDCHECK)
