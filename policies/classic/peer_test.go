package classic_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// TestCountsMatchLibCacheSim replays a real trace, through Parquet, against the peer's recorded counts.
func TestCountsMatchLibCacheSim(t *testing.T) {
	imported := filepath.Join(t.TempDir(), "trace.parquet")
	if err := trial.Open(t, trial.Data(t, "cache/cloudphysics.csv.gz")).Save(t.Context(), imported, trace.Parquet); err != nil {
		t.Fatal(err)
	}
	sized := trial.Open(t, imported)
	requests := trial.Requests(t, trial.Open(t, trial.Data(t, "cache/cloudphysics.oracleGeneral.zst")))
	for i := range requests {
		requests[i].Size, requests[i].Length = 1, 1
	}
	traces := map[string]*trace.Trace{"false": sized, "true": trial.Trace(t, requests)}
	expected := trial.Must(os.ReadFile(trial.Data(t, "cache/cloudphysics-expected.csv")))(t)
	checked := 0
	for _, row := range trial.Must(csv.NewReader(strings.NewReader(string(expected))).ReadAll())(t) {
		policy, unitSizes, size := row[0], row[2], row[3]
		atAnySize := slices.Contains([]string{"lru", "fifo", "lfu", "mru", "clock", "sieve", "gdsf", "belady"}, policy)
		if !atAnySize && (unitSizes != "true" || policy != "s3fifo" && policy != "arc") {
			continue
		}
		checked++
		got := trial.Run(t, traces[unitSizes], "--policy "+policy+" --cache-size "+size)[0]
		misses, missedBytes := trial.Must(strconv.ParseInt(row[4], 10, 64))(t), trial.Must(strconv.ParseInt(row[5], 10, 64))(t)
		if got.Accesses-got.Hits != misses || got.BytesRequested-got.BytesHit != missedBytes || got.OriginBytes != missedBytes {
			t.Errorf("%v: got %d misses of %d bytes", row, got.Accesses-got.Hits, got.OriginBytes)
		}
	}
	if checked != 79 {
		t.Errorf("checked %d rows, want 79", checked)
	}
}
