//go:build unix

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

type timing struct {
	seconds   float64
	peakBytes int64
	output    []byte
}

func timeOnce(dir, program string, args []string) (timing, error) {
	fmt.Fprintln(os.Stderr, filepath.Base(program), strings.Join(args, " "))
	command := exec.CommandContext(context.Background(), program, args...)
	var stdout, stderr bytes.Buffer
	command.Dir, command.Stdout, command.Stderr = dir, &stdout, &stderr
	began := time.Now()
	if err := command.Run(); err != nil {
		return timing{}, fmt.Errorf("%s: %w: %s", program, err, stderr.Bytes())
	}
	result := timing{seconds: time.Since(began).Seconds(), output: stdout.Bytes()}
	if usage, ok := command.ProcessState.SysUsage().(*syscall.Rusage); ok {
		if result.peakBytes = usage.Maxrss; runtime.GOOS != "darwin" {
			result.peakBytes *= 1024
		}
	}
	return result, nil
}

// timeMedian returns the median of five runs, or of as many as start within the patience.
func (b *bench) timeMedian(dir, program string, args []string) (timing, error) {
	var runs []timing
	for began := time.Now(); len(runs) == 0 || len(runs) < 5 && time.Since(began) < b.patience; {
		run, err := timeOnce(dir, program, args)
		if err != nil {
			return run, err
		}
		runs = append(runs, run)
	}
	slices.SortFunc(runs, func(a, b timing) int { return cmp.Compare(a.seconds, b.seconds) })
	return runs[(len(runs)-1)/2], nil
}
