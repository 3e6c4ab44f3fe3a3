//go:build unix

package processtest

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/streamreplay/replay"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
)

const asReplay = "PROCESSTEST_AS_REPLAY"

// TestMain makes the test binary double as replay, with two more policies.
func TestMain(m *testing.M) {
	if os.Getenv(asReplay) == "" {
		os.Exit(m.Run())
	}
	lru, err := policies.Parse("lru")
	if err != nil {
		panic(err)
	}
	policies.Register(policies.Definition{Name: "panics", New: func(*policies.Cache, policies.Args) policies.Policy { panic("on purpose") }})
	// Gated is LRU that waits, with its process number in the file "waiting", while the file "gate" exists.
	policies.Register(policies.Definition{Name: "gated", New: func(cache *policies.Cache, args policies.Args) policies.Policy {
		// A submitter tries each policy too, to learn how much memory it needs.
		if slices.Contains(os.Args, "slurm") && os.Getenv("REPLAY_SLURM_TASK") == "" {
			return lru.Definition.New(cache, args)
		}
		if exists("gate") {
			_ = os.WriteFile("waiting", []byte(strconv.Itoa(os.Getpid())), 0o666)
		}
		for began := time.Now(); exists("gate"); time.Sleep(10 * time.Millisecond) {
			if time.Since(began) > 2*time.Minute {
				os.Exit(3)
			}
		}
		return lru.Definition.New(cache, args)
	}})
	replay.Main()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// workspace is a folder with a trace in it, and a name that needs quoting.
type workspace struct {
	t           *testing.T
	dir, binary string
}

func newWorkspace(t *testing.T) *workspace {
	t.Helper()
	w := &workspace{t, filepath.Join(t.TempDir(), `it's 100%a "$(here)"`), trial.Must(os.Executable())(t)}
	trial.Must(0, os.Mkdir(w.dir, 0o777))(t)
	w.run(0, "generate vod --titles 20 --viewings 200 -o films.csv")
	return w
}

func (w *workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w *workspace) write(name, content string) {
	w.t.Helper()
	trial.Must(0, os.WriteFile(w.path(name), []byte(content), 0o777))(w.t)
}

func (w *workspace) read(name string) string {
	w.t.Helper()
	return string(trial.Must(os.ReadFile(w.path(name)))(w.t))
}

func (w *workspace) remove(name string) {
	w.t.Helper()
	trial.Must(0, os.Remove(w.path(name)))(w.t)
}

func (w *workspace) await(what string, happened func() bool) {
	w.t.Helper()
	for began := time.Now(); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 2*time.Minute {
			w.t.Fatal("gave up waiting for " + what)
		}
	}
}

// awaitGate returns the number of a process that has reached the gate.
func (w *workspace) awaitGate() (pid int) {
	w.t.Helper()
	w.await("the gated policy", func() bool {
		text, _ := os.ReadFile(w.path("waiting"))
		pid, _ = strconv.Atoi(string(text))
		return pid > 0
	})
	return pid
}

type process struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr bytes.Buffer
}

func (w *workspace) start(args string, wrapper ...string) *process {
	w.t.Helper()
	words := slices.Concat(wrapper, []string{w.binary}, strings.Fields(args))
	p := &process{Cmd: exec.CommandContext(w.t.Context(), words[0], words[1:]...), t: w.t}
	p.Dir, p.Env, p.Stdout, p.Stderr = w.dir, append(os.Environ(), asReplay+"=1"), &p.stdout, &p.stderr
	trial.Must(0, p.Start())(w.t)
	return p
}

// finish waits for an exit status, which is -1 after a kill.
func (p *process) finish(status int) *process {
	p.t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		p.t.Fatalf("%v: %v, want status %d\n%s", p.Args[1:], err, status, &p.stderr)
	}
	return p
}

func (w *workspace) run(status int, args string) *process {
	w.t.Helper()
	return w.start(args).finish(status)
}

func (p *process) said(want string) *process {
	p.t.Helper()
	if !strings.Contains(p.stderr.String(), want) {
		p.t.Errorf("%v did not say %q, but:\n%s", p.Args[1:], want, &p.stderr)
	}
	return p
}

// figures returns the printed CSV's rows without the timings.
func (p *process) figures() (rows []string) {
	p.t.Helper()
	records := trial.Must(csv.NewReader(bytes.NewReader(p.stdout.Bytes())).ReadAll())(p.t)
	elapsed := slices.Index(records[0], "elapsed_s")
	for _, record := range records[1:] {
		rows = append(rows, fmt.Sprint(slices.Delete(record, elapsed, elapsed+1)))
	}
	return rows
}

func (p *process) agreesWith(other *process) *process {
	p.t.Helper()
	if got, want := p.figures(), other.figures(); !slices.Equal(got, want) || len(want) == 0 {
		p.t.Errorf("%v gave\n%s\nwant\n%s", p.Args[1:], strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	return p
}
