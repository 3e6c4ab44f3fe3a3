package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// call runs one of Slurm's commands to its end, even after Ctrl-C: a job that is
// half submitted could not be cancelled.
func call(ctx context.Context, input string, words ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	var stderr bytes.Buffer
	command.Stdin, command.Stderr = strings.NewReader(input), &stderr
	// These would hide jobs from squeue, or spare them from scancel.
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
	})
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on the PATH; use --engine slurm on a machine that can submit jobs, or add --dry-run", words[0])
	} else if err != nil {
		return "", fmt.Errorf("%s failed (%s): %s", words[0], err.Error(), strings.Join(strings.Fields(stderr.String()), " "))
	}
	return string(output), nil
}

// limits are the cluster's. Zero is unknown.
type limits struct {
	arraySize, nodeCPUs int
	nodeMegabytes       int64
}

var arrayLimit = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)|max_array_tasks=(\d+)`)

// limitsOf makes do with Slurm's defaults where it cannot ask.
func limitsOf(ctx context.Context, partition string) limits {
	found := limits{arraySize: 1001}
	config, _ := call(ctx, "", "scontrol", "show", "config")
	for i, match := range arrayLimit.FindAllStringSubmatch(config, -1) {
		if size, _ := strconv.Atoi(match[1] + match[2]); i == 0 || size < found.arraySize {
			found.arraySize = max(1, size)
		}
	}
	query := []string{"sinfo", "--noheader", "--exact", "--format=%c %m %P"}
	if partition != "" {
		query = append(query, "--partition="+partition)
	}
	nodes, _ := call(ctx, "", query...)
	for line := range strings.Lines(nodes) {
		var node limits
		var name string
		// A star marks the default partition.
		if _, err := fmt.Sscan(line, &node.nodeCPUs, &node.nodeMegabytes, &name); err == nil && (partition != "" || strings.HasSuffix(name, "*")) {
			found.nodeCPUs, found.nodeMegabytes = max(found.nodeCPUs, node.nodeCPUs), max(found.nodeMegabytes, node.nodeMegabytes)
		}
	}
	return found
}

// countsMemory is false where nodes declare no memory. Slurm then gives them
// 1 MB, and would refuse any job that asked for more.
func (l limits) countsMemory() bool { return l.nodeMegabytes != 1 }

func (s *Submission) mine() []string {
	return []string{"--name=" + s.jobName(), "--user=" + strconv.Itoa(os.Getuid())}
}

func (s *Submission) queued(ctx context.Context) (bool, error) {
	jobs, err := call(ctx, "", append([]string{"squeue", "--noheader", "--all", "--format=%i"}, s.mine()...)...)
	return strings.TrimSpace(jobs) != "", err
}

func (s *Submission) cancel(ctx context.Context) error {
	_, err := call(ctx, "", append([]string{"scancel"}, s.mine()...)...)
	return err
}
