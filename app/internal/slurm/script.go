// Package slurm runs a plan's cells as Slurm job arrays, or plain jobs. The tasks run the
// submitter's own command line, and meet it only through the results folder.
package slurm

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/streamreplay/replay/app/internal/campaign"
)

// taskVariable holds a task's number. Slurm's own is unset in a plain job, or is inherited from the submitter.
const taskVariable = "REPLAY_SLURM_TASK"

// Round says which cells each of some tasks runs.
type Round struct {
	// Out is the results folder, as the command line has it.
	Out         string
	Plan, Build string
	// Inputs spare the tasks from hashing the files again.
	Inputs []campaign.Input
	Shares [][]int
	CPUs   int
	Memory int64
}

// Task is this process's part in a round.
type Task struct {
	Round
	Places []int
}

// IsTask reports whether this process was started by a round's script.
func IsTask() bool { return os.Getenv(taskVariable) != "" }

// CurrentTask reads the round from standard input, where its script puts it.
var CurrentTask = sync.OnceValues(func() (task Task, _ error) {
	index, err := strconv.Atoi(os.Getenv(taskVariable))
	if err != nil || json.NewDecoder(os.Stdin).Decode(&task.Round) != nil || index < 0 || index >= len(task.Shares) {
		return task, fmt.Errorf("the script has no task %q; submit it unchanged with sbatch", os.Getenv(taskVariable))
	}
	task.Places = task.Shares[index]
	return task, nil
})

// Settings are the user's own. Empty ones are left to the cluster's defaults.
type Settings struct{ Partition, Account, TimeLimit string }

// Directives cannot be quoted as the shell's words can, so only plain ones pass.
var (
	plainName = regexp.MustCompile(`^[\w.,@+:/-]*$`)
	timeLimit = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2})?$`)
)

// Check refuses a setting that could not stand in a script.
func (s Settings) Check() error {
	for _, name := range []string{s.Partition, s.Account} {
		if !plainName.MatchString(name) {
			return fmt.Errorf("%q is not a Slurm partition or account; use letters, digits and . , _ -", name)
		}
	}
	if !timeLimit.MatchString(s.TimeLimit) {
		return fmt.Errorf("%q is not a time limit; write it like 2h, 90 (minutes) or 1-12:00:00", s.TimeLimit)
	}
	return nil
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// script also returns what the paths of its tasks' logs begin with. It opens them
// itself, because Slurm would expand % in a path given to --output.
func (s *Submission) script(round Round) (text, logs string) {
	array, task, memory := "", "0", ""
	if s.limits.arraySize > 0 {
		array, task = fmt.Sprintf("0-%d", len(round.Shares)-1), `"${SLURM_ARRAY_TASK_ID:-none}"`
	}
	if s.limits.countsMemory() {
		memory = fmt.Sprintf("%dM", (round.Memory+round.Memory/5)>>20+1)
	}
	text = "#!/bin/sh\n"
	for _, directive := range [][2]string{
		{"job-name", s.jobName()}, {"array", array},
		{"cpus-per-task", strconv.Itoa(round.CPUs)}, {"mem", memory},
		{"partition", s.Partition}, {"account", s.Account}, {"time", s.TimeLimit}, {"output", os.DevNull},
	} {
		if directive[1] != "" {
			text += fmt.Sprintf("#SBATCH --%s=%s\n", directive[0], directive[1])
		}
	}
	encoded, _ := json.Marshal(round) // it holds only text and numbers, and comes to one line
	logs = filepath.Join(s.stateDir(), fmt.Sprintf("round-%.8x-task-", sha256.Sum256(encoded)))
	text += fmt.Sprintf("export %s=%s\nmkdir -p %s\nexec >>%s\"$%[1]s.log\" 2>&1\n", taskVariable, task, quote(s.stateDir()), quote(logs))
	text += fmt.Sprintf("cd %s || exit 2\nexec", quote(s.WorkDir))
	for _, word := range s.Command {
		text += " " + quote(word)
	}
	return text + fmt.Sprintf(" <<'ROUND'\n%s\nROUND\n", encoded), logs
}
