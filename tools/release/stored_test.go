package release

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/streamreplay/replay/reports"
)

// firstRelease is a copy of files that 7de416a wrote. They are never edited.
func firstRelease(t *testing.T) *surface {
	t.Helper()
	s := &surface{T: t, dir: t.TempDir()}
	s.check(os.CopyFS(s.dir, os.DirFS("testdata/7de416a")))
	return s
}

// expectTable compares the columns that the stored table has, but for the ignored ones.
func (s *surface) expectTable(stored string, got []byte, ignored ...string) {
	s.Helper()
	want, err := csv.NewReader(bytes.NewReader(s.read(stored))).ReadAll()
	s.check(err)
	have, err := csv.NewReader(bytes.NewReader(got)).ReadAll()
	s.check(err)
	if len(have) != len(want) || len(have[0]) < len(want[0]) {
		s.Fatalf("%s has %d rows of %d columns; got\n%s", stored, len(want), len(want[0]), got)
	}
	for row := range want {
		for column, name := range want[0] {
			if have[row][column] != want[row][column] && !slices.Contains(ignored, name) {
				s.Errorf("%s, row %d, %s: got %q, want %q", stored, row, name, have[row][column], want[row][column])
			}
		}
	}
}

func TestStoredTracesOpen(t *testing.T) {
	s := firstRelease(t)
	s.expectTable("trace.csv", s.replay("export trace.parquet --to csv -o -"))
	s.replay("import --bandwidth link.parquet -o again.csv")
	s.expectTable("link.csv", s.read("again.csv"))
}

func TestStoredExperimentGivesItsFigures(t *testing.T) {
	s := firstRelease(t)
	s.expectTable("results.csv", s.replay("run experiment.yaml --format csv"), "elapsed_s")
}

func TestStoredResultsOpenWithTheirWindows(t *testing.T) {
	s := firstRelease(t)
	s.expectTable("results.csv", s.replay("report results --format csv"), "elapsed_s")
	table, err := reports.Load(s.dir + "/results")
	s.check(err)
	for _, result := range table.Results() {
		var hits, originBytes int64
		for _, window := range result.Windows {
			hits, originBytes = hits+window.Hits, originBytes+window.OriginBytes
		}
		if len(result.Windows) < 2 || hits != result.Hits || originBytes != result.OriginBytes {
			t.Errorf("%s: %d windows have %d hits and %d origin bytes; want %d and %d", result.Policy, len(result.Windows), hits, originBytes, result.Hits, result.OriginBytes)
		}
	}
}

func TestHalfFinishedFolderIsMergedOrFinished(t *testing.T) {
	s := firstRelease(t)
	s.expectTable("results.csv", s.replay("report first-half second-half --format csv"), "elapsed_s")
	s.replay("run experiment.yaml --out first-half")
	s.expectTable("results.csv", s.replay("report first-half --format csv"), "elapsed_s")
}

func TestStoredComparisonIsRepeated(t *testing.T) {
	type comparison struct {
		FormatVersion int `json:"format_version"`
		Matched       int
		Changes       []struct {
			Trace, Policy, Metric, Verdict string
			CacheBytes                     int64 `json:"cache_bytes"`
			Old, New, Change               float64
		}
	}
	s := firstRelease(t)
	var got, want comparison
	output, _, _ := s.try("compare results other --format json") // the verdict is in the output
	s.check(json.Unmarshal(output, &got))
	s.check(json.Unmarshal(s.read("compare.json"), &want))
	if len(want.Changes) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

// A baseline from a release must not look like a run on other inputs.
func TestStoredRunsAreOfTheSameInputs(t *testing.T) {
	s := firstRelease(t)
	for stored, experiment := range map[string]string{"results": "experiment.yaml", "generated": "generated.yaml"} {
		s.replay("run " + experiment + " --out again-" + stored)
		before, err := reports.Load(s.dir + "/" + stored)
		s.check(err)
		after, err := reports.Load(s.dir + "/again-" + stored)
		s.check(err)
		if was, is := before.Results()[0], after.Results()[0]; was.Input != is.Input || was.Settings != is.Settings {
			t.Errorf("%s had the input %s and %s, and now has %s and %s", experiment, was.Input, was.Settings, is.Input, is.Settings)
		}
		s.replay("compare " + stored + " again-" + stored)
	}
}
