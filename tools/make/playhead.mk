# The real traces are judged too, where REPLAY_TESTDATA names their folder: first those tuned on, then those held out.
PLAYHEAD_FILES := traces/kuairand.csv.zst@10s traces/kuairand.csv.zst traces/web07.csv.zst cache/cloudphysics.csv.gz \
	logs/nasa-1995.tsv.gz traces/live-generated.csv.zst traces/movietweetings.csv.zst@5m \
	traces/web12.csv.zst traces/scarab.csv.zst logs/apache-combined.log.gz
PLAYHEAD_TRACES ?= $(if $(REPLAY_TESTDATA),$(PLAYHEAD_FILES:%="$(REPLAY_TESTDATA)/%"))
PLAYHEAD_FLAGS ?=

.PHONY: judge-playhead

judge-playhead:
	@go run ./tools/judge $(PLAYHEAD_FLAGS) $(PLAYHEAD_TRACES)
