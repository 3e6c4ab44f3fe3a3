package app

import (
	"fmt"
	"os"
	"runtime/pprof"
)

// startProfile writes a CPU profile to the file that REPLAY_CPU_PROFILE names, if any.
func startProfile() (stop func()) {
	path := os.Getenv("REPLAY_CPU_PROFILE")
	if path == "" {
		return func() {}
	}
	file, err := os.Create(path)
	if err == nil {
		err = pprof.StartCPUProfile(file)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "replay: not profiling:", err)
	}
	return func() {
		pprof.StopCPUProfile()
		_ = file.Close()
	}
}
