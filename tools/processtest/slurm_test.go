//go:build unix

package processtest

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
)

const (
	clusterSweep = "run films.csv --policy lru,fifo,gated,belady --cache-size 10% --segment 60s,whole --format csv"
	onSlurm      = " --engine slurm --out out --partition p --time-limit 10m --tasks 3"
)

func clusterWorkspace(t *testing.T) *workspace {
	t.Helper()
	if os.Getenv("REPLAY_TEST_CLUSTER") == "" {
		t.Skip("`make test-slurm` starts a cluster for this test")
	}
	return newWorkspace(t)
}

func queue(t *testing.T) string {
	t.Helper()
	return string(trial.Must(exec.CommandContext(t.Context(), "squeue", "--noheader", "--format=%F").Output())(t))
}

func TestDryRunPrintsAScriptThatStandsAlone(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	script := w.run(0, clusterSweep+onSlurm+" --account lab --dry-run").stdout.String()
	for _, want := range []string{"#SBATCH --array=0-2\n", "#SBATCH --partition=p\n", "#SBATCH --account=lab\n", "#SBATCH --time=10\n", `it'\''s 100%a "$(here)"' ||`} {
		if !strings.Contains(script, want) {
			t.Errorf("no %q in\n%s", want, script)
		}
	}
	if w.write("job.sh", script); exec.CommandContext(t.Context(), "sh", "-n", w.path("job.sh")).Run() != nil || exists(w.path("out")) {
		t.Error("want a valid script, and no folder")
	}
	for task := range 3 {
		byHand := exec.CommandContext(t.Context(), "sh", w.path("job.sh"))
		byHand.Env = append(os.Environ(), asReplay+"=1", "SLURM_ARRAY_TASK_ID="+strconv.Itoa(task))
		trial.Must(0, byHand.Run())(t)
	}
	w.run(0, clusterSweep+onSlurm).said("reusing 8 of 8 cells").agreesWith(w.run(0, clusterSweep))
	w.run(2, clusterSweep+" --engine slurm --out other --dry-run --account a;b").said("is not a Slurm partition or account")
	w.run(2, clusterSweep+" --engine slurm").said("needs --out")
}

func TestSlurmResubmitsAKilledTask(t *testing.T) {
	w := clusterWorkspace(t)
	w.write("gate", "")
	submitter := w.start(clusterSweep + onSlurm)
	trial.Must(0, syscall.Kill(w.awaitGate(), syscall.SIGKILL))(t)
	w.remove("gate")
	submitter.finish(0).agreesWith(w.run(0, clusterSweep))
	if rounds := strings.Count(submitter.stderr.String(), "submitting"); rounds != 2 {
		t.Errorf("%d rounds, want 2:\n%s", rounds, &submitter.stderr)
	}
}

func TestSlurmWorkIsPickedUpAfterTheSubmitterDies(t *testing.T) {
	w := clusterWorkspace(t)
	w.write("gate", "")
	first := w.start(clusterSweep + onSlurm)
	w.awaitGate()
	w.run(2, clusterSweep+onSlurm).said("already submitting")
	trial.Must(0, first.Process.Kill())(t)
	first.finish(-1)
	second := w.start(clusterSweep+onSlurm, "sh", "-c", `exec "$@" 2>said`, "sh")
	w.await("the second submitter", func() bool { return exists(w.path("said")) && strings.Contains(w.read("said"), "picking up") })
	w.remove("gate")
	if second.finish(0).agreesWith(w.run(0, clusterSweep)); strings.Contains(w.read("said"), "submitting") {
		t.Errorf("the work was submitted again:\n%s", w.read("said"))
	}
}

func TestSlurmCtrlCCancelsOnlyItsOwnJobs(t *testing.T) {
	w := clusterWorkspace(t)
	other := trial.Must(exec.CommandContext(t.Context(), "sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap=true").Output())(t)
	w.write("gate", "")
	submitter := w.start(clusterSweep + onSlurm)
	w.awaitGate()
	trial.Must(0, submitter.Process.Signal(os.Interrupt))(t)
	submitter.finish(2).said("cancelled the jobs")
	w.await("only the other job to be left", func() bool { return queue(t) == string(other) })
	trial.Must(0, exec.CommandContext(t.Context(), "scancel", strings.TrimSpace(string(other))).Run())(t)
}

func TestSlurmGivesUpOnACellThatAlwaysFails(t *testing.T) {
	w := clusterWorkspace(t)
	const sweep = "run films.csv --cache-size 10% --format csv --policy lru"
	w.run(2, sweep+",panics --retries 1"+onSlurm).said("after 2 attempts").said("on purpose").agreesWith(w.run(0, sweep))
}

func TestSlurmKeepsToTheArrayLimit(t *testing.T) {
	w := clusterWorkspace(t)
	const sweep = "run films.csv --policy lru,random --cache-size 5%,10% --seeds 5 --format csv"
	w.run(0, sweep+" --engine slurm --out out --tasks 20").said("20 cells as 8 tasks").agreesWith(w.run(0, sweep))
}

func TestSlurmReproducesPapers(t *testing.T) {
	w := clusterWorkspace(t)
	w.run(0, "reproduce wang --seeds 2 --engine slurm --tasks 2 --out cluster").said("as 2 tasks")
	w.run(0, "reproduce wang --seeds 2 --out local")
	if got, want := w.read("cluster/wang/claims.csv"), w.read("local/wang/claims.csv"); got != want {
		t.Errorf("the claims are\n%s\nwant\n%s", got, want)
	}
}
