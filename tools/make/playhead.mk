# The real traces are judged too, where REPLAY_TESTDATA names their folder.
PLAYHEAD_FILES := cache/cloudphysics.csv.gz logs/nasa-1995.tsv.gz logs/apache-combined.log.gz
PLAYHEAD_TRACES ?= $(if $(REPLAY_TESTDATA),$(PLAYHEAD_FILES:%="$(REPLAY_TESTDATA)/%"))
PLAYHEAD_FLAGS ?=

.PHONY: judge-playhead

judge-playhead:
	@go run ./tools/judge $(PLAYHEAD_FLAGS) $(PLAYHEAD_TRACES)
