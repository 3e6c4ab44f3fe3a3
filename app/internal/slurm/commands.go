package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/files"
)

// What a command's failure can mean, by the words that Slurm uses.
var (
	outage = regexp.MustCompile(`(?i)unable to contact slurm controller|socket timed out|standby mode|zero bytes were transmitted|` +
		`connection refused|transport endpoint is not connected|temporarily|no answer in`)
	submitLimit = regexp.MustCompile(`(?i)(Max|Grp)SubmitJob`)
	// anyLimit is all that some clusters say of a submit limit, and is also said of limits on time and size.
	anyLimit = regexp.MustCompile(`(?i)violates accounting/QOS policy`)
	noArrays = regexp.MustCompile(`(?i)invalid job array specification`)
)

func means(err error, words *regexp.Regexp) bool { return err != nil && words.MatchString(err.Error()) }

// upsetting variables would hide jobs from squeue, spare them from scancel, renumber the tasks or keep sbatch from returning.
var upsetting = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SBATCH_ARRAY_INX=|SBATCH_WAIT=)`)

// call runs one of Slurm's commands to its end, even after Ctrl-C: a job that is
// half submitted could not be cancelled.
func call(ctx context.Context, input string, words ...string) (string, error) {
	const longest = 2 * time.Minute
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), longest)
	defer cancel()
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	var stderr bytes.Buffer
	command.Stdin, command.Stderr, command.Env = strings.NewReader(input), &stderr, slices.DeleteFunc(os.Environ(), upsetting.MatchString)
	output, err := command.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH; use --engine slurm on a machine that can submit jobs, or add --dry-run", words[0])
	case err != nil && ctx.Err() != nil:
		return "", fmt.Errorf("%s gave no answer in %s", words[0], longest)
	case err != nil:
		return "", fmt.Errorf("%s failed (%s): %s", words[0], err.Error(), strings.Join(strings.Fields(stderr.String()), " "))
	}
	return string(output), nil
}

// cluster is a name for --clusters. The empty one is this machine's own.
type cluster string

// targets returns the clusters that sbatch chooses among. Only sbatch reads SBATCH_CLUSTERS.
func targets() (all []cluster) {
	for name := range strings.SplitSeq(cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS")), ",") {
		all = append(all, cluster(strings.TrimSpace(name)))
	}
	return all
}

func (c cluster) call(ctx context.Context, name string, args ...string) (string, error) {
	if c != "" {
		args = append([]string{"--clusters=" + string(c)}, args...)
	}
	return call(ctx, "", append([]string{name}, args...)...)
}

// limits are a cluster's. Zero is unknown, but for arraySize, where it means that arrays are off.
type limits struct {
	arraySize, nodeCPUs int
	nodeMegabytes       int64
}

var arrayLimit = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)|max_array_tasks=(\d+)`)

// limits makes do with Slurm's defaults where it cannot ask.
func (c cluster) limits(ctx context.Context, partition string) limits {
	found := limits{arraySize: 1001}
	config, _ := c.call(ctx, "scontrol", "show", "config")
	for i, match := range arrayLimit.FindAllStringSubmatch(config, -1) {
		if size, _ := strconv.Atoi(match[1] + match[2]); i == 0 || size < found.arraySize {
			found.arraySize = size
		}
	}
	query := []string{"--noheader", "--exact", "--format=%c %m %P"}
	if partition = cmp.Or(os.Getenv("SBATCH_PARTITION"), partition); partition != "" {
		query = append(query, "--partition="+partition)
	}
	nodes, _ := c.call(ctx, "sinfo", query...)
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

func (s *Submission) clustersPath() string {
	return filepath.Join(s.stateDir(), s.jobName()+".clusters")
}

// clusters returns where the jobs may be: where they go now, and where an earlier submitter sent them.
func (s *Submission) clusters() []cluster {
	all := targets()
	noted, _ := os.ReadFile(s.clustersPath()) // no file, no earlier submitter
	for line := range strings.Lines(string(noted)) {
		all = append(all, cluster(strings.TrimSpace(line)))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// sbatch submits a script, and notes the cluster that took it.
func (s *Submission) sbatch(ctx context.Context, script string) error {
	// The name is repeated here because SBATCH_JOB_NAME would override the script's.
	receipt, err := call(ctx, script, "sbatch", "--parsable", "--job-name="+s.jobName())
	if err != nil {
		return err
	}
	_, name, _ := strings.Cut(receipt, ";")
	name, _, _ = strings.Cut(name, "\n")
	noted, _ := os.ReadFile(s.clustersPath())
	if slices.Contains(slices.Collect(strings.Lines(string(noted))), name+"\n") {
		return nil
	}
	return files.WriteBytes(s.clustersPath(), append(noted, name+"\n"...))
}

func (s *Submission) mine() []string {
	return []string{"--name=" + s.jobName(), "--user=" + strconv.Itoa(os.Getuid())}
}

func (s *Submission) queued(ctx context.Context) (bool, error) {
	for _, c := range s.clusters() {
		jobs, err := c.call(ctx, "squeue", append([]string{"--noheader", "--all", "--format=%i"}, s.mine()...)...)
		if err != nil {
			return false, err
		}
		for line := range strings.Lines(jobs) {
			// Some versions name the cluster despite --noheader.
			if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "CLUSTER:") {
				return true, nil
			}
		}
	}
	return false, nil
}

func (s *Submission) cancel(ctx context.Context) (failures error) {
	for _, c := range s.clusters() {
		_, err := c.call(ctx, "scancel", s.mine()...)
		failures = errors.Join(failures, err)
	}
	if failures != nil {
		return fmt.Errorf("the jobs named %s may still be running: %w", s.jobName(), failures)
	}
	return nil
}
