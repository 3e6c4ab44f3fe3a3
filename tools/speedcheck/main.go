// Speedcheck measures how often `replay compare` raises an alarm on real
// timings: for a build against itself, and for one that is 20% slower.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/streamreplay/replay"
	"github.com/streamreplay/replay/internal/render/markdown"
)

var (
	comparisons = flag.Int("comparisons", 20, "comparisons of the build with itself; each kind of slowdown gets a quarter as many")
	repeat      = flag.String("repeat", "10", "samples of each cell")
	sizes       = flag.String("cache-size", "2%,10%,30%", "cache sizes, for each of four policies")
	requests    = flag.String("requests", "1M", "length of the trace")
	keep        = flag.String("keep", "", "a new `folder` to leave the runs in")
)

func main() {
	if _, isReplay := os.LookupEnv(slowedVariable); isReplay {
		registerTimed()
		replay.Main()
	}
	flag.Parse()
	log.SetFlags(0)
	if err := measure(); err != nil {
		log.Fatal("speedcheck: ", err)
	}
}

// scenario is a kind of new run, and what compare made of it.
type scenario struct {
	name    string
	slowed  []string
	every   int
	alarms  int
	changes []float64
}

func measure() (err error) {
	dir := *keep
	if dir == "" {
		if dir, err = os.MkdirTemp("", "speedcheck"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	} else if err := os.Mkdir(dir, 0o777); err != nil { // stored cells would stand in for new timings
		return err
	}
	tracePath := filepath.Join(dir, "trace.parquet")
	if err := invoke(nil, "generate", "zipf", "--requests", *requests, "--objects", "100k", "-o", tracePath); err != nil {
		return err
	}
	run := func(name string, number int, slowed []string) (string, error) {
		out := filepath.Join(dir, fmt.Sprintf("%02d-%s", number, markdown.Slug(name)))
		return out, invoke(slowed, "run", tracePath, "--policy", prefix+strings.Join(timedPolicies, ","+prefix),
			"--cache-size", *sizes, "--repeat", *repeat, "--out", out)
	}
	scenarios := []*scenario{
		{name: "every policy slower", slowed: timedPolicies, every: 4},
		{name: "one policy slower", slowed: timedPolicies[:1], every: 4},
		{name: "the same build", every: 1},
	}
	baseline, err := run("the same build", 0, nil)
	if err != nil {
		return err
	}
	for i := range *comparisons {
		for _, s := range scenarios {
			if i%s.every != 0 {
				continue
			}
			out, err := run(s.name, i+1, s.slowed)
			if err != nil {
				return err
			}
			if err := s.judge(baseline, out); err != nil {
				return err
			}
			if s.slowed == nil {
				baseline = out
			}
		}
	}
	return report(scenarios)
}

// command runs replay in a process of its own, since runs differ by more than their samples do.
func command(slowed []string, args ...string) *exec.Cmd {
	self, err := os.Executable()
	replay := exec.Command(self, args...)
	replay.Env, replay.Err = append(os.Environ(), slowedVariable+"="+strings.Join(slowed, ",")), errors.Join(err, replay.Err)
	return replay
}

func invoke(slowed []string, args ...string) error {
	if output, err := command(slowed, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("replay %s: %w\n%s", strings.Join(args, " "), err, output)
	}
	return nil
}

type comparison struct {
	Passed           bool
	Summary          string
	Changes, Missing []json.RawMessage
	Speed            struct {
		Judged  bool
		Machine float64 `json:"machine_change"`
		Tests   []timing
	}
}

type timing struct {
	Name   string
	Change float64
}

func (s *scenario) judge(oldDir, newDir string) error {
	var c comparison
	output, runErr := command(nil, "compare", oldDir, newDir, "--format", "json").Output() // an alarm is an exit status
	if err := json.Unmarshal(output, &c); err != nil {
		return errors.Join(runErr, err)
	}
	if !c.Speed.Judged || len(c.Changes)+len(c.Missing) > 0 {
		return fmt.Errorf("the runs should be timed, and differ only in speed:\n%s", output)
	}
	if !c.Passed {
		s.alarms++
	}
	affected := 0
	if len(s.slowed) == 1 {
		affected = max(0, slices.IndexFunc(c.Speed.Tests, func(t timing) bool { return strings.Contains(t.Name, prefix+s.slowed[0]) }))
	}
	s.changes = append(s.changes, c.Speed.Tests[affected].Change)
	log.Printf("%s: %+.1f%% (the machine %+.1f%%): %s", s.name, 100*c.Speed.Tests[affected].Change, 100*c.Speed.Machine, c.Summary)
	return nil
}

func report(scenarios []*scenario) error {
	table := markdown.Table{Header: []string{"New run", "Comparisons", "Alarms", "Measured change"}}
	var failures []error
	for _, s := range slices.Backward(scenarios) {
		if len(s.changes) == 0 {
			return errors.New("-comparisons must be at least 1")
		}
		table.Add(s.name, fmt.Sprint(len(s.changes)), fmt.Sprint(s.alarms), fmt.Sprintf("%+.1f%% to %+.1f%%", 100*slices.Min(s.changes), 100*slices.Max(s.changes)))
		if s.slowed == nil && s.alarms > 0 || s.slowed != nil && s.alarms < len(s.changes) {
			failures = append(failures, fmt.Errorf("%s: %d alarms in %d comparisons", s.name, s.alarms, len(s.changes)))
		}
	}
	return errors.Join(append(failures, table.Print(os.Stdout))...)
}
