//go:build unix

package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/app/internal/settings"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func newPlan(ctx context.Context, out string) (*campaign.Plan, error) {
	flags := pflag.NewFlagSet("", pflag.PanicOnError)
	sweepOf := settings.BindSweep(flags)
	_ = flags.Parse([]string{"--policy=lru,fifo", "--cache-size=2,3,4"})
	sweep, err := sweepOf()
	if err != nil {
		return nil, err
	}
	open := func(ctx context.Context) (*trace.Trace, error) {
		return trace.New(ctx, "t", func(yield func(trace.Request) bool) {
			for second, object := range "abacadbeacab" {
				yield(trace.Request{Time: time.Unix(int64(second), 0), Object: string(object), Size: 1})
			}
		})
	}
	return campaign.NewPlan(ctx, []campaign.Part{{Name: "t", Open: open, Sweep: sweep}}, out, nil)
}

// TestMain doubles as a task, which notes in the file "given" each cell that it is given.
func TestMain(m *testing.M) {
	if !IsTask() {
		os.Exit(m.Run())
	}
	task, taskErr := CurrentTask()
	plan, planErr := newPlan(context.Background(), task.Out)
	given, fileErr := os.OpenFile("given", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	if err := errors.Join(taskErr, planErr, fileErr); err != nil {
		panic(err)
	}
	for _, place := range task.Places {
		fmt.Fprintln(given, place)
	}
	if err := plan.Run(context.Background(), task.Places, campaign.Options{Workers: 1}); err != nil {
		panic(err)
	}
}

// site is testdata/mock on the PATH. Its tests run on a false clock.
type site struct {
	*testing.T
	dir string
}

func onSite(t *testing.T, name string, test func(site)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		s := site{t, t.TempDir()}
		trial.Must(0, os.Mkdir(s.path("queue"), 0o777))(t)
		for _, command := range []string{"sbatch", "squeue", "scancel", "scontrol", "sinfo"} {
			trial.Must(0, os.Symlink(trial.Must(filepath.Abs("testdata/mock"))(t), s.path(command)))(t)
		}
		t.Setenv("MOCK", s.dir)
		t.Setenv("PATH", s.dir+":"+os.Getenv("PATH"))
		t.Setenv("SBATCH_CLUSTERS", "")
		t.Setenv("SLURM_CLUSTERS", "")
		t.Setenv("SLURM_ARRAY_TASK_ID", "99") // as if the submitter were a task of another array
		synctest.Test(t, func(t *testing.T) { test(site{t, s.dir}) })
	})
}

func (s site) path(name string) string { return filepath.Join(s.dir, name) }

func (s site) set(name, value string) {
	trial.Must(0, os.WriteFile(s.path(name), []byte(value+"\n"), 0o666))(s.T)
}

func (s site) unsetAfter(pause time.Duration, name string) {
	time.AfterFunc(pause, func() { _ = os.Remove(s.path(name)) })
}

func (s site) queue() int { return len(trial.Must(os.ReadDir(s.path("queue")))(s.T)) }

func (s site) submit(ctx context.Context) (*campaign.Plan, error) {
	submission := &Submission{
		Plan: trial.Must(newPlan(ctx, s.path("out")))(s.T), Command: []string{trial.Must(os.Executable())(s.T)},
		WorkDir: s.dir, Out: s.path("out"), MostTasks: 3, Say: func(line string) { s.Log(line) }, Progress: func(int, int) {},
	}
	return submission.Plan, submission.Run(ctx)
}

// expectSweep wants a local run's figures without a retry, and no cell given out twice.
func (s site) expectSweep() {
	s.Helper()
	plan, local := trial.Must(s.submit(s.Context()))(s.T), trial.Must(newPlan(s.Context(), ""))(s.T)
	trial.Must(0, local.Run(s.Context(), local.Places(), campaign.Options{}))(s.T)
	got, _ := plan.Results(plan.Places())
	want, _ := local.Results(local.Places())
	if !slices.EqualFunc(got, want, func(a, b harness.Result) bool { return a.Cell == b.Cell && a.Hits == b.Hits }) {
		s.Errorf("got %v, want %v", got, want)
	}
	given := strings.Fields(string(trial.Must(os.ReadFile(s.path("given")))(s.T)))
	if slices.Sort(given); strings.Join(given, "") != "012345" || s.queue() > 0 {
		s.Errorf("the tasks were given the cells %v, and %d are still queued", given, s.queue())
	}
}

func (s site) expectFailure(words string) {
	s.Helper()
	if _, err := s.submit(s.Context()); err == nil || !strings.Contains(err.Error(), words) {
		s.Errorf("got %v, want %q", err, words)
	}
}

func TestOtherClusters(t *testing.T) {
	onSite(t, "one of several", func(s site) {
		s.Setenv("SBATCH_CLUSTERS", "near,far")
		s.expectSweep()
	})
	onSite(t, "cancelled", func(s site) {
		s.Setenv("SBATCH_CLUSTERS", "far")
		s.set("held", "")
		ctx, cancel := context.WithTimeout(s.Context(), 2*time.Second)
		defer cancel()
		if _, err := s.submit(ctx); !errors.Is(err, context.DeadlineExceeded) || s.queue() > 0 {
			s.Errorf("got %v, with %d tasks left", err, s.queue())
		}
	})
	onSite(t, "picked up from another shell after a long outage", func(s site) {
		s.Setenv("SBATCH_CLUSTERS", "far")
		time.AfterFunc(time.Millisecond, func() { s.set("down", "") })
		s.expectFailure("the same command picks them up")
		trial.Must(0, os.Remove(s.path("down")))(s.T)
		s.Setenv("SBATCH_CLUSTERS", "")
		s.expectSweep()
	})
}

func TestControllerOutage(t *testing.T) {
	onSite(t, "at the start", func(s site) {
		s.set("down", "")
		s.unsetAfter(130*time.Second, "down")
		s.expectSweep()
	})
	onSite(t, "while the jobs run", func(s site) {
		time.AfterFunc(time.Millisecond, func() { s.set("down", "") })
		s.unsetAfter(130*time.Second, "down")
		s.expectSweep()
	})
	onSite(t, "as sbatch is called", func(s site) {
		s.set("refusal", "Batch job submission failed: Unable to contact slurm controller (connect failure)")
		s.unsetAfter(time.Second, "refusal")
		s.expectSweep()
	})
	onSite(t, "just after it took the job", func(s site) {
		s.set("lost-answer", "")
		s.expectSweep()
	})
}

func TestSubmitLimit(t *testing.T) {
	for _, limit := range []string{"2 AssocMaxSubmitJobLimit", "1 QOSMaxSubmitJobPerUserLimit", "2 unnamed:"} {
		onSite(t, limit, func(s site) {
			s.set("limit", limit)
			s.expectSweep()
		})
	}
	onSite(t, "filled by other jobs", func(s site) {
		s.set("limit", "2 AssocMaxSubmitJobLimit")
		for _, job := range []string{"queue/other.1", "queue/other.2"} {
			s.set(job, "")
			s.unsetAfter(10*time.Second, job)
		}
		s.expectSweep()
	})
	onSite(t, "a limit on time is no reason to wait", func(s site) {
		s.set("refusal", "QOSMaxWallDurationPerJobLimit Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)")
		s.expectFailure("QOSMaxWallDurationPerJobLimit")
	})
}

func TestNoArrays(t *testing.T) {
	onSite(t, "as scontrol says", func(s site) {
		s.set("no-arrays", "")
		s.set("config", "MaxArraySize            = 0")
		s.expectSweep()
	})
	onSite(t, "unannounced, with a submit limit", func(s site) {
		s.set("no-arrays", "")
		s.set("limit", "2 AssocMaxSubmitJobLimit")
		s.expectSweep()
	})
}
