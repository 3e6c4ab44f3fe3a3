package python_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/streamreplay/replay/datasets"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/policies/policytest"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

const example = "python:file=../../../examples/lru.py"

// interpreter looks past any version manager's shim, which takes longer to start than Python does.
var interpreter = sync.OnceValues(func() ([]byte, error) {
	return exec.CommandContext(context.Background(), "python3", "-c", "import sys; print(sys.executable, end='')").Output()
})

func allowed(ctx context.Context, tb testing.TB, flags string) harness.Sweep {
	tb.Helper()
	python, err := interpreter()
	if err != nil {
		tb.Skip("there is no python3: ", err)
	}
	sweep := trial.Sweep(tb, flags)
	for i, spec := range sweep.Policies {
		sweep.Policies[i] = trial.Must(spec.Allow(ctx, string(python), ""))(tb)
	}
	return sweep
}

// figures leaves out what must differ between two policies that decide the same.
func figures(result harness.Result) string {
	result.Policy, result.Elapsed = "", 0
	windows := ""
	for _, window := range result.Windows {
		windows += figures(window)
	}
	result.Windows = nil
	return fmt.Sprintf("%+v%s", result, windows)
}

func TestAnLRUInPythonEqualsOurs(t *testing.T) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 70_000, 5000
	vod := datasets.DefaultVoD()
	vod.Titles, vod.Viewings = 8, 25
	plain, films := trial.Keep(zipf.Generate(t.Context()))(t), trial.Keep(vod.Generate(t.Context()))(t)
	huge := trial.Text(t, "object,size\na,5000000000\nb,7\na,5000000000\nc,9000000000\nd,4000000000\nb,7\na,5000000000\n")
	link := &trace.Bandwidth{Name: "slow", Flows: []trace.Flow{{Samples: []trace.Sample{{Bitrate: 2e6}, {Time: time.Minute, Bitrate: 9e6}}}}}
	removing := func(spec policies.Spec) policies.Spec {
		return policytest.Removing(spec, func(c *policies.Cache, s policies.Segment) bool { return (c.Tick()+int64(s))%97 == 0 })
	}
	for name, c := range map[string]struct {
		trace          *trace.Trace
		flags, setting string
		adjust         func(*harness.Sweep)
	}{
		"several blocks":  {trace: plain, flags: "--cache-size 5% --warmup 10%"},
		"paced":           {trace: films, flags: "--cache-size 10% --segment 60s --warmup 30%", adjust: func(s *harness.Sweep) { s.Window = time.Hour }},
		"huge objects":    {trace: huge, flags: "--cache-size 8GB"},
		"behind a filter": {trace: films, flags: "--cache-size 10% --segment 600s", setting: ":admit=second-hit"},
		"thinned": {trace: films, flags: "--cache-size 10% --segment 600s", adjust: func(s *harness.Sweep) {
			s.Layers, s.Bandwidths = 4, []*trace.Bandwidth{link}
		}},
		"with removals": {trace: films, flags: "--cache-size 10% --segment 600s", adjust: func(s *harness.Sweep) {
			s.Policies = []policies.Spec{removing(s.Policies[0]), removing(s.Policies[1])}
		}},
	} {
		sweep := allowed(t.Context(), t, "--policy lru"+c.setting+","+example+c.setting+" "+c.flags)
		if c.adjust != nil {
			c.adjust(&sweep)
		}
		results := trial.Must(harness.Run(t.Context(), c.trace, sweep))(t)
		if ours, theirs := figures(results[0]), figures(results[1]); ours != theirs || results[0].Evictions == 0 {
			t.Errorf("%s:\n got %s\nwant %s", name, theirs, ours)
		}
	}
}

func scripted(t *testing.T, miss string) string {
	t.Helper()
	source := "import os, subprocess, sys\nclass Policy:\n    def __init__(self, cache): self.cache = cache\n" +
		"    def hit(self, s): pass\n    def miss(self, s):\n        cache = self.cache\n        " + miss + "\n"
	return "python:file=" + trial.File(t, "mine.py", []byte(source))
}

const threeObjects = "time,object,size\n0,a,10\n1.5,b,10\n2,c,10\n3,b,10\n"

func TestAFailureNamesTheFileAndSparesOtherCells(t *testing.T) {
	for miss, complaint := range map[string]string{
		"1 / 0":           "line 7, in miss\n    1 / 0",
		"cache.store(s)":  "it stored segment 2, which does not fit",
		"cache.evict(s)":  "it evicted segment 0, which is not held",
		"cache.store(-1)": "does not exist",
		"sys.exit(0)":     "it raised SystemExit",
		"os._exit(7)":     "exit status 7",
		// The mirror is in the policy's reach, but the real cache is not.
		"cache._free = 99; cache.store(s)":   "already held, or does not fit",
		"cache._held.add(2); cache.evict(2)": "it evicted a segment that is not held",
		"cache._decisions += cache._at, 50":  "does not exist",
	} {
		results, err := harness.Run(t.Context(), trial.Text(t, threeObjects), allowed(t.Context(), t, "--cache-size 20 --policy lru,"+scripted(t, miss)))
		var failed *harness.CellError
		if len(results) != 1 || !errors.As(err, &failed) || !strings.Contains(failed.Cause, "mine.py: ") || !strings.Contains(failed.Cause, complaint) {
			t.Errorf("%s: got %d results and %v, want a complaint of %q", miss, len(results), err, complaint)
		}
	}
}

func TestTheClockAndPrefetching(t *testing.T) {
	sweep := allowed(t.Context(), t, "--cache-size 20 --policy "+scripted(t, "if cache.now == 1.5 and cache.capacity == cache.free == 20: cache.store(s + 1)"))
	got := trial.Must(harness.Run(t.Context(), trial.Text(t, threeObjects), sweep))(t)[0]
	if got.Hits != 1 || got.OriginBytes != 40 {
		t.Errorf("got %d hits and %d origin bytes, want c prefetched and three refusals", got.Hits, got.OriginBytes)
	}
}

func TestNothingRunsUntilAllowed(t *testing.T) {
	_, err := harness.Run(t.Context(), trial.Text(t, threeObjects), trial.Sweep(t, "--cache-size 20 --policy "+example))
	if err == nil || !strings.Contains(err.Error(), "does not allow") {
		t.Errorf("got %v", err)
	}
}

// The policy and its child share a pipe with the test, which ends only when both have.
func TestNoChildOutlivesTheRun(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "alive")
	if err := exec.CommandContext(t.Context(), "mkfifo", pipe).Run(); err != nil {
		t.Skip("cannot make a named pipe: ", err)
	}
	begin := fmt.Sprintf("self.pipe = open(%q, 'w'); subprocess.Popen(['sleep', '600'], stdout=self.pipe); ", pipe)
	for _, then := range []string{"1 / 0", "any(iter(int, 1))"} {
		ctx, interrupt := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() {
			reader, err := os.Open(pipe)
			if err == nil {
				defer reader.Close()
				if then != "1 / 0" {
					interrupt()
				}
				_, err = reader.Read(make([]byte, 1))
			}
			ended <- err
		}()
		if _, err := harness.Run(ctx, trial.Text(t, threeObjects), allowed(ctx, t, "--cache-size 20 --policy "+scripted(t, begin+then))); err == nil {
			t.Errorf("%s: the run succeeded", then)
		}
		select {
		case err := <-ended:
			if !errors.Is(err, io.EOF) {
				t.Errorf("%s: reading the pipe: %v", then, err)
			}
		case <-time.After(time.Minute):
			t.Errorf("%s: a process is still running", then)
		}
		interrupt()
	}
}

func BenchmarkLRUInPython(b *testing.B) {
	zipf := datasets.DefaultZipf()
	zipf.Requests, zipf.Objects = 2_000_000, 200_000
	replayed, sweep := trial.Keep(zipf.Generate(b.Context()))(b), allowed(b.Context(), b, "--cache-size 10% --policy "+example)
	for b.Loop() {
		result := trial.Must(harness.Run(b.Context(), replayed, sweep))(b)[0]
		b.ReportMetric(float64(result.Accesses)/result.Elapsed, "accesses/s")
	}
}
