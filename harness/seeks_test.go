package harness_test

import (
	"path/filepath"
	"testing"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func TestViewersWhoPlayStraightThroughMakeNoSeeks(t *testing.T) {
	logs := trial.Must(filepath.Glob("../trace/testdata/formats/video-*.log"))(t)
	if len(logs) == 0 {
		t.Fatal("there are no logs")
	}
	for _, path := range logs {
		log, stored := trial.Open(t, path), filepath.Join(t.TempDir(), "trace.parquet")
		if err := log.Save(t.Context(), stored, trace.Parquet); err != nil {
			t.Fatal(err)
		}
		for _, replayed := range []*trace.Trace{log, trial.Open(t, stored)} {
			notices := map[policies.NoticeKind]int64{}
			sweep := trial.Sweep(t, "--policy playhead --cache-size 30%")
			sweep.Policies[0] = policytest.Observe(sweep.Policies[0], func(_ *policies.Cache, step policytest.Step) {
				if step.Call == policytest.Watch {
					notices[step.Notice.Kind]++
				}
			})
			trial.Must(harness.Run(t.Context(), replayed, sweep))(t)
			if notices[policies.Seeked] != 0 || notices[policies.Started] != log.Summary().Viewings {
				t.Errorf("%s: %d seeks and %d starts", path, notices[policies.Seeked], notices[policies.Started])
			}
		}
	}
}
