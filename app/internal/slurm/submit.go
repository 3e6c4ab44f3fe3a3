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
	"slices"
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
	// MostTasks bounds a round, and Retries the rounds after the first.
	MostTasks, Retries int
	// CPUs and Memory are for each task; 0 leaves them to the plan.
	CPUs   int
	Memory int64

	Say      func(string)
	Progress func(done, total int)

	limits limits
	// logs are what the paths of the last round's logs begin with.
	logs []string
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

// nextRound shares out the cells that lack a result.
func (s *Submission) nextRound(ctx context.Context, lacking []int, save bool) (Round, error) {
	const usualCPUs, leastCells = 2, 4
	s.limits = targets()[0].limits(ctx, s.Partition)
	tasks := min(cmp.Or(s.MostTasks, min(64, (len(lacking)+leastCells-1)/leastCells)), len(lacking))
	if s.limits.arraySize > 0 {
		tasks = min(tasks, s.limits.arraySize)
	} else if !save {
		tasks = 1 // a dry run prints one script
	}
	round := Round{Out: s.Out, Plan: s.Plan.ID, Build: s.Plan.Build(), Inputs: s.Plan.Inputs, CPUs: s.CPUs}
	if round.CPUs == 0 {
		round.CPUs = min(usualCPUs, (len(lacking)+tasks-1)/tasks, cmp.Or(s.limits.nodeCPUs, usualCPUs))
	}
	need, err := s.Plan.Prepare(ctx, lacking, round.CPUs, save)
	if err != nil {
		return round, err
	}
	round.Shares, round.Memory = s.Plan.Split(lacking, tasks), cmp.Or(s.Memory, need)
	return round, nil
}

// DryRun prints the script that Run would submit first, and writes nothing. The
// script stands alone, so it can be given to sbatch by hand.
func (s *Submission) DryRun(ctx context.Context, output io.Writer) error {
	lacking := s.lacking()
	if len(lacking) == 0 {
		s.Say("every cell is stored already, so nothing would be submitted")
		return nil
	}
	round, err := s.nextRound(ctx, lacking, false)
	if err == nil {
		script, _ := s.script(round)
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
	if _, err := s.queued(ctx); err != nil && !means(err, outage) {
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
	if queued, _ := s.queued(ctx); queued { // wait deals with a failure
		s.Say("picking up the jobs named " + s.jobName())
	}
	var submitting poller
	for attempts := 0; ; {
		if err := s.wait(ctx); err != nil {
			return err
		}
		lacking := s.lacking()
		if len(lacking) == 0 {
			return nil
		} else if attempts > s.Retries {
			return fmt.Errorf("%d %w after %d attempts, among them %s; %s", len(lacking), ErrUnfinished, attempts, s.Plan.Label(lacking[0]), s.lastWords())
		}
		round, err := s.nextRound(ctx, lacking, true)
		if err != nil {
			return err
		}
		if submitting.failingSince.IsZero() {
			s.Say(fmt.Sprintf("submitting %d cells as %d tasks, each with %d CPUs and %s", len(lacking), len(round.Shares), round.CPUs, units.FormatBytes(round.Memory)))
		}
		switch err := s.submit(ctx, round); {
		case err == nil:
			attempts, submitting = attempts+1, poller{}
		case !means(err, outage):
			return err
		default: // the job may have been taken all the same, which the queue will show
			if err := cmp.Or(submitting.bear(err, s.Say), submitting.sleep(ctx)); err != nil {
				return err
			}
		}
	}
}

// submit hands over a round's tasks: as one array, or else as few at a time as the cluster takes.
func (s *Submission) submit(ctx context.Context, round Round) error {
	pending, atOnce := round.Shares, len(round.Shares)
	var waiting poller
	lastTaken, hasSaid := time.Now(), false
	for s.logs = nil; len(pending) > 0 && ctx.Err() == nil; {
		if atOnce = min(atOnce, len(pending)); s.limits.arraySize == 0 {
			atOnce = 1
		}
		round.Shares = pending[:atOnce]
		script, logs := s.script(round)
		err := s.sbatch(ctx, script)
		// Once a task has been taken, a limit can only be on their number.
		isFull := means(err, submitLimit) || means(err, anyLimit) && len(s.logs) > 0
		switch {
		case err == nil:
			pending, s.logs, lastTaken, waiting = pending[atOnce:], append(s.logs, logs), time.Now(), poller{}
		case means(err, noArrays) && s.limits.arraySize > 0:
			s.limits.arraySize = 0
		case (isFull || means(err, anyLimit)) && atOnce > 1:
			atOnce = (atOnce + 1) / 2
		case isFull:
			if !hasSaid {
				hasSaid = true
				s.Say("the cluster limits a user's jobs, so tasks wait for room in the queue")
			}
			if queued, _ := s.queued(ctx); !queued && time.Since(lastTaken) > longestFull {
				return fmt.Errorf("%w; there was no room for %.0f hours, so check your other jobs and the account's limits", err, longestFull.Hours())
			} else if queued {
				lastTaken = time.Now()
			}
			s.showProgress()
			if err := waiting.sleep(ctx); err != nil {
				return err
			}
		default:
			return err
		}
	}
	return ctx.Err()
}

func (s *Submission) showProgress() {
	total := len(s.Plan.Places())
	s.Progress(total-len(s.lacking()), total)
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

// wait returns when no job is left.
func (s *Submission) wait(ctx context.Context) error {
	var waiting poller
	for {
		queued, err := s.queued(ctx)
		if s.showProgress(); err == nil && !queued {
			return ctx.Err()
		}
		if err := waiting.bear(err, s.Say); err != nil {
			return err
		}
		if err := waiting.sleep(ctx); err != nil {
			return err
		}
	}
}

// lastWords returns what a failed task of the last round said last.
func (s *Submission) lastWords() string {
	entries, _ := os.ReadDir(s.stateDir()) // no logs, no words
	for _, entry := range entries {
		path := filepath.Join(s.stateDir(), entry.Name())
		if !slices.ContainsFunc(s.logs, func(start string) bool { return strings.HasPrefix(path, start) }) {
			continue
		}
		if log, _ := os.ReadFile(path); len(log) > 0 {
			lines := strings.Split(strings.TrimSpace(string(log)), "\n")
			return fmt.Sprintf("%s ends: %s", path, lines[len(lines)-1])
		}
	}
	return "the tasks left no message, so check their time and memory limits, and that the nodes share --out"
}
