//go:build unix

package processtest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
)

// The first three policies rank alike in expected time, so they start in the order given.
const gatedSweep = "run films.csv --policy clock,random,gated,sieve --cache-size 10%,20% --workers 1 --window 1h --format csv"

func TestARunGoesOnAfterAKillOrCtrlC(t *testing.T) {
	t.Parallel()
	for signal, status := range map[os.Signal]int{os.Kill: -1, os.Interrupt: 2} {
		w := newWorkspace(t)
		w.write("gate", "")
		stopped := w.start(gatedSweep + " --out out")
		w.awaitGate()
		trial.Must(0, stopped.Process.Signal(signal))(t)
		stopped.finish(status) // with the policy still stuck
		w.remove("gate")
		if exists(w.path("out/results.arrow")) {
			t.Error("a broken-off run left results")
		}
		w.run(0, gatedSweep+" --out out").said("reusing 2 of 8 cells").agreesWith(w.run(0, gatedSweep))
		if !exists(w.path("out/windows.arrow")) || !strings.Contains(w.read("out/report.md"), "byte-hit-ratio-over-time.svg") {
			t.Error("the metrics over time are missing")
		}
	}
}

func TestAKilledRunLeavesNoTableToPassAComparison(t *testing.T) {
	t.Parallel()
	const sweep = "run films.csv --cache-size 10% --policy lru"
	w := newWorkspace(t)
	w.run(0, sweep+" --out a")
	w.run(0, sweep+" --out b")
	w.write("gate", "")
	killed := w.start(sweep + ",gated --out b")
	w.awaitGate()
	trial.Must(0, killed.Process.Kill())(t)
	killed.finish(-1)
	w.run(1, "compare a b")
	w.run(0, sweep+" --out b")
	w.run(0, "compare a b")
}

func TestAKilledExportsFileIsClearedAndALiveOnesIsSpared(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	partials := func() int {
		entries, _ := os.ReadDir(w.path("x"))
		return len(slices.DeleteFunc(entries, func(e os.DirEntry) bool {
			info, err := e.Info()
			return err != nil || info.Size() == 0 || !strings.HasPrefix(e.Name(), ".replay-partial-")
		}))
	}
	long := w.start("generate zipf --requests 3M --objects 1k -o x/a.csv")
	w.await("the partial file", func() bool { return partials() > 0 })
	trial.Must(0, long.Process.Signal(syscall.SIGSTOP))(t)
	if exists(w.path("x/a.csv")) {
		t.Skip("the writer finished before it could be stopped")
	}
	if w.run(0, "export films.csv -o x/a.csv"); partials() != 1 {
		t.Error("a live writer's file was removed")
	}
	trial.Must(0, long.Process.Kill())(t)
	long.finish(-1)
	if w.run(0, "export films.csv -o x/a.csv"); partials() != 0 {
		t.Error("a killed writer's file was left")
	}
}

func TestARunGoesOnAfterAFullDisk(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// A limit on file size lets the cells through, and fails the figures as a full disk would.
	w.start(gatedSweep+" --out out", "sh", "-c", `ulimit -f 16 && exec "$@"`, "sh").finish(2).said("cannot write out/")
	if partial, _ := filepath.Glob(filepath.Join(filepath.Dir(w.dir), "*", "out", "*", ".replay-partial-*")); len(partial) > 0 {
		t.Errorf("half-written files were left: %v", partial)
	}
	w.run(0, gatedSweep+" --out out").said("reusing 8 of 8 cells").agreesWith(w.run(0, gatedSweep))
}

func TestCellsAreReusedOnlyForTheSameInputSettingsAndBuild(t *testing.T) {
	t.Parallel()
	const sweep = "run small.csv --policy lru --cache-size 2 --format csv"
	w := newWorkspace(t)
	w.write("small.csv", "object,size\na,1\na,1\nb,2\n")
	w.write("link.csv", "time,bitrate\n0,1000\n")
	w.run(0, sweep+" --out out")
	w.run(0, sweep+" --out out --policy fifo --workers 1").said("reusing 1 of 2 cells")
	fresh := func(why, flags string) {
		t.Helper()
		if p := w.run(0, sweep+flags+" --out out").agreesWith(w.run(0, sweep+flags)); strings.Contains(p.stderr.String(), "reusing") {
			t.Errorf("a cell was reused despite %s", why)
		}
	}
	for _, flags := range []string{" --warmup 1", " --cost-ratio 2", " --layers 3", " --origin-rtt 1s", " --on-resize version", " --repeat 2", " --sample 99%", " --bandwidth link.csv"} {
		fresh(flags, flags)
	}
	w.write("link.csv", "time,bitrate\n0,2000\n")
	fresh("another bandwidth", " --bandwidth link.csv")

	before := trial.Must(os.Stat(w.path("small.csv")))(t)
	w.write("small.csv", "object,size\na,1\nc,1\nb,2\n")
	trial.Must(0, os.Chtimes(w.path("small.csv"), before.ModTime(), before.ModTime()))(t)
	fresh("other content of the same size and date", "")

	for _, cell := range trial.Must(filepath.Glob(filepath.Join(filepath.Dir(w.dir), "*", "out", ".replay", "cells", "*", "*")))(t) {
		trial.Must(0, os.Truncate(cell, 100))(t)
	}
	fresh("being damaged", "")

	w.write("rebuilt", string(trial.Must(os.ReadFile(w.binary))(t))+"changed")
	w.binary = "./rebuilt"
	fresh("another build", "")
}

func TestCellsAreNotReusedWhenFilesJoinAnotherEdge(t *testing.T) {
	t.Parallel()
	const sweep = "run logs --edges files --policy lru --cache-size 2 --format csv"
	w := newWorkspace(t)
	trial.Must(0, os.Mkdir(w.path("logs"), 0o777))(t)
	w.write("logs/east.log", "object,size\na,1\n")
	w.write("logs/west.log", "object,size\nb,1\na,1\n")
	w.run(0, sweep+" --out out")
	trial.Must(0, os.Rename(w.path("logs/west.log"), w.path("logs/east.log.1")))(t)
	w.run(0, sweep+" --out out").agreesWith(w.run(0, sweep))
}

func TestAPanicFailsItsOwnCellByName(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	const sweep = "run films.csv --cache-size 10% --format csv --policy "
	w.run(2, sweep+"lru,panics,fifo --out out").said("policy panics failed with a cache of 10%: on purpose").agreesWith(w.run(0, sweep+"lru,fifo"))
	if report := w.read("out/report.md"); !strings.Contains(report, "Incomplete") || !strings.Contains(report, "panics at 10%") {
		t.Errorf("the report hides the failure:\n%s", report)
	}
}

func TestTwoRunsIntoOneFolderLeaveOneOfThem(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	trial.Must(0, os.Mkdir(w.path("out"), 0o777))(t)
	w.write("out/notes.md", "mine")
	for range 3 {
		first := w.start("run films.csv --policy lru --cache-size 1%,2% --format csv --out out")
		second := w.start("run films.csv --policy arc --cache-size 5% --window 1h --format csv --out out")
		first.finish(0)
		winner := second.finish(0)
		if strings.Contains(w.read("out/manifest.json"), `"lru"`) {
			winner = first
		}
		w.run(0, "report out --format csv").agreesWith(winner)
		if strings.Contains(w.read("out/report.md"), "arc") != (winner == second) || exists(w.path("out/windows.arrow")) != (winner == second) {
			t.Error("the folder mixes the two runs")
		}
	}
	w.write("out/report.md", "edited")
	w.run(2, "run films.csv --out out").said("report.md is in the way")
	if w.read("out/notes.md") != "mine" || w.read("out/report.md") != "edited" {
		t.Error("a user's file was touched")
	}
}
