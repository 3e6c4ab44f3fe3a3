package campaign

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/streamreplay/replay/internal/base/machine"
)

// ManifestFile is the manifest's name in a results folder.
const ManifestFile = "manifest.json"

const formatVersion = 1

// Manifest is the content of manifest.json.
type Manifest struct {
	FormatVersion int       `json:"format_version"`
	Version       string    `json:"version"`
	Commit        string    `json:"commit"`
	Started       time.Time `json:"started"`
	Command       []string  `json:"command"`
	// Directory is where the command's paths start from.
	Directory string              `json:"directory,omitempty"`
	Inputs    []Input             `json:"inputs"`
	Machine   machine.Description `json:"machine"`
	// Workers is how many cells ran at once.
	Workers int `json:"workers"`
	// Plan is a digest of the inputs, settings and cells. Shards of one run share it.
	Plan string `json:"plan"`
	// Build is a digest of the binary.
	Build string `json:"build"`
	// Missing names the planned cells that have no result: they failed, or belong to another shard.
	Missing []string `json:"missing"`
	// Places gives each row's place among the planned cells, for merging shards.
	Places []int `json:"places"`
	// Shard is the --shard of the last run that wrote the folder.
	Shard string `json:"shard,omitempty"`
}

// Input is a file that was read. A pipe has no digest.
type Input struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// NewManifest describes a run that starts now.
func NewManifest(command []string) Manifest {
	directory, _ := os.Getwd() // a merge makes do without it
	return Manifest{
		FormatVersion: formatVersion, Version: machine.Version(), Commit: machine.Commit(),
		Started: time.Now().UTC().Truncate(time.Millisecond), Command: command, Directory: directory,
		Inputs: []Input{}, Missing: []string{}, Machine: machine.Describe(),
	}
}

// IsLive reports whether the results are measurements of a real proxy.
func (m Manifest) IsLive() bool { return len(m.Command) > 1 && m.Command[1] == "live" }

// AddInput lists a file that is no trace, such as a server's configuration, if it can be read again.
func (m *Manifest) AddInput(ctx context.Context, path string) {
	if input, err := describeInput(ctx, path); err == nil && input.SHA256 != "" {
		m.Inputs = append(m.Inputs, input)
	}
}

// describeInput reads a file through to take its digest.
func describeInput(ctx context.Context, path string) (Input, error) {
	input := Input{Path: path}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return input, nil // whoever reads the file reports why it cannot be
	}
	file, err := os.Open(path)
	if err != nil {
		return input, err
	}
	defer file.Close()
	hash := sha256.New()
	for ctx.Err() == nil {
		n, err := io.CopyN(hash, file, 16<<20)
		if input.Bytes += n; errors.Is(err, io.EOF) {
			input.SHA256 = hex.EncodeToString(hash.Sum(nil))
			return input, nil
		} else if err != nil {
			return input, err
		}
	}
	return input, ctx.Err()
}

// JSON returns the file's content.
func (m Manifest) JSON() ([]byte, error) {
	text, err := json.MarshalIndent(m, "", "  ")
	return append(text, '\n'), err
}

// LoadManifest reads the manifest in a results folder.
func LoadManifest(dir string) (m Manifest, err error) {
	path := filepath.Join(dir, ManifestFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return m, fmt.Errorf("%s: cannot open it: %w; give a folder that `replay run --out` wrote", path, errors.Unwrap(err))
	}
	if err := json.Unmarshal(text, &m); err != nil {
		return m, fmt.Errorf("%s: it is not a manifest (%w); run again to rewrite it", path, err)
	}
	if m.FormatVersion > formatVersion {
		return m, fmt.Errorf("%s: it has format version %d, and this build reads up to %d; upgrade replay", path, m.FormatVersion, formatVersion)
	}
	return m, nil
}
