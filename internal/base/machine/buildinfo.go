// Package machine identifies this binary, and measures the machine that it runs on.
package machine

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/klauspost/cpuid/v2"
	"github.com/zeebo/xxh3"
)

// version and commit are set by the Makefile, through the linker.
var version, commit string

// Version returns the release, or "devel".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Commit returns the revision that was built, if it is known.
func Commit() string {
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return setting.Value
			}
		}
	}
	return commit
}

// Description is what speeds depend on.
type Description struct {
	Host string `json:"host"`
	OS   string `json:"os"`
	Arch string `json:"arch"`
	CPU  string `json:"cpu"`
	CPUs int    `json:"cpus"`
	Go   string `json:"go"`
}

// Describe describes where the process runs.
func Describe() Description {
	host, _ := os.Hostname() // an unknown name stays empty
	return Description{host, runtime.GOOS, runtime.GOARCH, cpuid.CPU.BrandName, runtime.NumCPU(), runtime.Version()}
}

// BuildDigest identifies the running binary by its content, and so covers policies
// that a user has linked in.
var BuildDigest = sync.OnceValues(func() (string, error) {
	// Unlike the binary's path, this stays right if the file is replaced.
	file, err := os.Open("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable() // an empty path fails to open
		if file, err = os.Open(path); err != nil {
			return "", fmt.Errorf("cannot identify this build: %w", err)
		}
	}
	defer file.Close()
	hash := xxh3.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%016x", hash.Sum64()), err
})
