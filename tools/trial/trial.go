// Package trial shortens the project's own tests.
package trial

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/trace"
)

// Must fails the test on an error: trial.Must(f())(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// Data returns the path of a file under REPLAY_TESTDATA, or skips the test.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("REPLAY_TESTDATA")
	if root == "" {
		tb.Skip("set REPLAY_TESTDATA to the folder of real traces to run this test")
	}
	return filepath.Join(root, filepath.FromSlash(name))
}

// File writes a temporary file, and returns its path.
func File(tb testing.TB, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Keep closes a trace when the test ends: trial.Keep(zipf.Generate(ctx))(t).
func Keep(t *trace.Trace, err error) func(testing.TB) *trace.Trace {
	return func(tb testing.TB) *trace.Trace {
		tb.Helper()
		Must(t, err)(tb)
		tb.Cleanup(func() { _ = t.Close() })
		return t
	}
}

// Open reads a trace file.
func Open(tb testing.TB, path string) *trace.Trace {
	tb.Helper()
	return Keep(trace.Open(tb.Context(), trace.Options{}, path))(tb)
}

// Text reads a trace from its text, such as a CSV.
func Text(tb testing.TB, text string) *trace.Trace {
	tb.Helper()
	return Open(tb, File(tb, "trace.csv", []byte(text)))
}

// Trace makes a trace of some requests.
func Trace(tb testing.TB, requests []trace.Request) *trace.Trace {
	tb.Helper()
	return Keep(trace.New(tb.Context(), "trial", slices.Values(requests)))(tb)
}

// Requests returns every row of a trace.
func Requests(tb testing.TB, t *trace.Trace) (requests []trace.Request) {
	tb.Helper()
	err := t.Scan(tb.Context(), func(request trace.Request) error {
		requests = append(requests, request)
		return nil
	})
	return Must(requests, err)(tb)
}

// Second returns a time in seconds from 1970.
func Second(seconds float64) time.Time { return time.UnixMicro(int64(seconds * 1e6)).UTC() }

// Sweep returns the sweep that flags describe, as in "--policy lru --cache-size 3".
func Sweep(tb testing.TB, flags string) harness.Sweep {
	tb.Helper()
	sweep, words := harness.DefaultSweep(), strings.Fields(flags)
	for pair := range slices.Chunk(words, 2) {
		if len(pair) < 2 {
			tb.Fatalf("%s has no value", pair[0])
		}
		if err := set(&sweep, pair[0], pair[1]); err != nil {
			tb.Fatalf("%s: %v", pair[0], err)
		}
	}
	return sweep
}

func set(sweep *harness.Sweep, flag, value string) (err error) {
	switch items := strings.Split(value, ","); flag {
	case "--policy":
		sweep.Policies, err = harness.ParsePolicies(items...)
	case "--cache-size":
		sweep.CacheSizes, err = harness.ParseCacheSizes(items...)
	case "--segment":
		sweep.Segments, err = harness.ParseSegments(items...)
	case "--playout":
		sweep.Playouts, err = harness.ParsePlayouts(items...)
	case "--server":
		sweep.Servers, err = harness.ParseServers(items...)
	case "--edges":
		sweep.Edges, err = harness.ParseEdges(value)
	case "--shield-size":
		sweep.Shield = &harness.Shield{}
		sweep.Shield.Size, err = harness.ParseCacheSize(value)
	case "--origin-rtt":
		sweep.OriginRTT, err = time.ParseDuration(value)
	case "--warmup":
		sweep.Warmup, err = harness.ParseWarmup(value)
	case "--sample":
		sweep.Sample, err = harness.ParseSample(value)
	case "--layers":
		sweep.Layers, err = strconv.Atoi(value)
	case "--cost-ratio":
		sweep.CostRatio, err = strconv.ParseFloat(value, 64)
	case "--seeds":
		var count int
		count, err = strconv.Atoi(value)
		for sweep.Seeds = nil; len(sweep.Seeds) < count; {
			sweep.Seeds = append(sweep.Seeds, uint64(len(sweep.Seeds)+1))
		}
	default:
		err = errors.New("set it on the sweep itself")
	}
	return err
}

// Run replays a trace with the sweep that flags describe.
func Run(tb testing.TB, t *trace.Trace, flags string) []harness.Result {
	tb.Helper()
	return Must(harness.Run(tb.Context(), t, Sweep(tb, flags)))(tb)
}
