package folder

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/streamreplay/replay/internal/base/files"
)

// ledger lists, for each file that Replay has written, the digests it may have.
type ledger map[string][]string

func (o Out) ledgerPath() string { return filepath.Join(o.Dir, files.StateDir, "written.json") }

func (o Out) readLedger() ledger {
	written := ledger{}
	if text, err := os.ReadFile(o.ledgerPath()); err == nil && json.Unmarshal(text, &written) == nil && written != nil {
		return written
	}
	return ledger{} // so no file is ours, which is the safe side
}

func (o Out) saveLedger(written ledger) error {
	text, err := json.Marshal(written)
	if err != nil {
		return err
	}
	return files.WriteBytes(o.ledgerPath(), text)
}

// Published lists the files that Replay has written in the folder, whatever has become of them.
func (o Out) Published() []string { return slices.Sorted(maps.Keys(o.readLedger())) }

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// owns reports whether a file is there, and is Replay's own. Text that has been
// edited since is no longer Replay's.
func (o Out) owns(written ledger, name string) bool {
	if info, err := os.Lstat(o.path(name)); err != nil || !info.Mode().IsRegular() || !filepath.IsLocal(name) {
		return false
	}
	if extension := path.Ext(name); len(written[name]) > 0 && (extension == ".arrow" || extension == ".parquet") {
		return true
	}
	return o.has(name, written[name])
}

func (o Out) has(name string, digests []string) bool {
	content, err := os.ReadFile(o.path(name))
	return err == nil && slices.Contains(digests, digest(content))
}
