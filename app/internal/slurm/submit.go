package slurm

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/units"
)

// ErrUnfinished says that cells were still missing after the last retry.
var ErrUnfinished = errors.New("cells are still missing")

// Submission is a plan to be run on a cluster.
type Submission struct {
	Settings
	Plan *campaign.Plan
	// Command, run in WorkDir, makes the same plan with the same Out.
	Command      []string
	WorkDir, Out string
	// MostTasks bounds an array, and Retries the arrays after the first.
	MostTasks, Retries int
	// CPUs and Memory are for each task; 0 leaves them to the plan.
	CPUs   int
	Memory int64

	Say      func(string)
	Progress func(done, total int)
}

func (s *Submission) stateDir() string {
	out := s.Out
	if !filepath.IsAbs(out) {
		out = filepath.Join(s.WorkDir, out)
	}
	return filepath.Join(out, files.StateDir, "slurm")
}

// jobName is how a later submitter finds these jobs. A file of job numbers
// would be lost if the submitter died just after sbatch.
func (s *Submission) jobName() string {
	return fmt.Sprintf("replay-%.8x", sha256.Sum256([]byte(s.stateDir()+s.Plan.ID+s.Plan.Build())))
}

func (s *Submission) lacking() []int {
	s.Plan.Load(s.Plan.Places())
	return s.Plan.Lacking(s.Plan.Places())
}

// nextRound shares out the cells that lack a result, and returns the script that runs them.
func (s *Submission) nextRound(ctx context.Context, lacking []int, save bool) (script, logs string, _ error) {
	const usualCPUs, leastCells = 2, 4
	cluster := limitsOf(ctx, s.Partition)
	tasks := min(cmp.Or(s.MostTasks, min(64, (len(lacking)+leastCells-1)/leastCells)), cluster.arraySize, len(lacking))
	round := Round{Out: s.Out, Plan: s.Plan.ID, Build: s.Plan.Build(), Inputs: s.Plan.Inputs, CPUs: s.CPUs}
	if round.CPUs == 0 {
		round.CPUs = min(usualCPUs, (len(lacking)+tasks-1)/tasks, cmp.Or(cluster.nodeCPUs, usualCPUs))
	}
	need, err := s.Plan.Prepare(ctx, lacking, round.CPUs, save)
	if err != nil {
		return "", "", err
	}
	round.Shares, round.Memory = s.Plan.Split(lacking, tasks), cmp.Or(s.Memory, need)
	if save {
		s.Say(fmt.Sprintf("submitting %d cells as %d tasks, each with %d CPUs and %s", len(lacking), len(round.Shares), round.CPUs, units.FormatBytes(round.Memory)))
	}
	script, logs = s.script(round, cluster.countsMemory())
	return script, logs, nil
}

// DryRun prints the script that Run would submit first, and writes nothing. The
// script stands alone, so it can be given to sbatch by hand.
func (s *Submission) DryRun(ctx context.Context, output io.Writer) error {
	lacking := s.lacking()
	if len(lacking) == 0 {
		s.Say("every cell is stored already, so nothing would be submitted")
		return nil
	}
	script, _, err := s.nextRound(ctx, lacking, false)
	if err == nil {
		_, err = io.WriteString(output, script)
	}
	return err
}

// Run returns when every cell is stored or the retries are used up. It waits
// for the jobs of an earlier submitter rather than repeat them, and cancels the
// jobs if ctx ends.
func (s *Submission) Run(ctx context.Context) (err error) {
	if len(s.lacking()) == 0 {
		return nil
	}
	if _, err := s.queued(ctx); err != nil {
		return err
	}
	unlock, err := s.lock()
	if err != nil {
		return err
	}
	defer unlock()
	defer func() {
		if ctx.Err() != nil {
			if err = s.cancel(ctx); err == nil {
				s.Say("cancelled the jobs named " + s.jobName())
				err = ctx.Err()
			}
		}
	}()
	if queued, err := s.queued(ctx); err != nil {
		return err
	} else if queued {
		s.Say("picking up the jobs named " + s.jobName())
	}
	var logs string
	for attempt := 0; ; attempt++ {
		if err := s.wait(ctx); err != nil {
			return err
		}
		lacking := s.lacking()
		if len(lacking) == 0 {
			return nil
		} else if attempt > s.Retries {
			return fmt.Errorf("%d %w after %d attempts, among them %s; %s", len(lacking), ErrUnfinished, attempt, s.Plan.Label(lacking[0]), lastWords(logs))
		}
		var script string
		if script, logs, err = s.nextRound(ctx, lacking, true); err != nil {
			return err
		}
		// The name is repeated here because SBATCH_JOB_NAME would override the script's.
		if _, err := call(ctx, script, "sbatch", "--parsable", "--job-name="+s.jobName()); err != nil {
			return err
		}
	}
}

func (s *Submission) lock() (unlock func(), _ error) {
	if err := os.MkdirAll(s.stateDir(), 0o777); err != nil {
		return nil, err
	}
	file := flock.New(filepath.Join(s.stateDir(), s.jobName()+".lock"))
	if locked, err := file.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("%s: another replay is already submitting this run; wait for it, or stop it", s.Out)
	}
	return func() { _ = file.Unlock() }, nil
}

// wait returns when no job is left. It asks less and less often, and rides out a controller's restart.
func (s *Submission) wait(ctx context.Context) error {
	const longestPause, patience = 15 * time.Second, 10
	total, failures := len(s.Plan.Places()), 0
	for pause := 500 * time.Millisecond; ; pause = min(longestPause, pause+pause/10) {
		queued, err := s.queued(ctx)
		if failures++; err == nil {
			failures = 0
		}
		if s.Progress(total-len(s.lacking()), total); err == nil && !queued || failures > patience {
			return cmp.Or(ctx.Err(), err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// lastWords returns what a failed task of a round said last.
func lastWords(logs string) string {
	entries, _ := os.ReadDir(filepath.Dir(logs)) // no logs, no words
	for _, entry := range entries {
		path := filepath.Join(filepath.Dir(logs), entry.Name())
		if !strings.HasPrefix(path, logs) {
			continue
		}
		if log, _ := os.ReadFile(path); len(log) > 0 {
			lines := strings.Split(strings.TrimSpace(string(log)), "\n")
			return fmt.Sprintf("%s ends: %s", path, lines[len(lines)-1])
		}
	}
	return "the tasks left no message, so check their time and memory limits, and that the nodes share --out"
}
