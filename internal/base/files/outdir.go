package files

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"
)

// ledger lists, for each file that Replay has written, the digests it may have.
type ledger map[string][]string

func ledgerPath(dir string) string { return filepath.Join(dir, StateDir, "written.json") }

func readLedger(dir string) ledger {
	written := ledger{}
	if text, err := os.ReadFile(ledgerPath(dir)); err == nil && json.Unmarshal(text, &written) == nil && written != nil {
		return written
	}
	return ledger{} // so no file is ours, which is the safe side
}

func (l ledger) save(dir string) error {
	text, err := json.Marshal(l)
	if err != nil {
		return err
	}
	return WriteBytes(ledgerPath(dir), text)
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// mayReplace reports whether a file is missing or Replay's own. Text that has
// been edited since is no longer Replay's.
func (l ledger) mayReplace(dir, name string) bool {
	file := filepath.Join(dir, filepath.FromSlash(name))
	info, err := os.Lstat(file)
	if err != nil || !info.Mode().IsRegular() {
		return errors.Is(err, fs.ErrNotExist)
	}
	if extension := path.Ext(name); len(l[name]) > 0 && (extension == ".arrow" || extension == ".parquet") {
		return true
	}
	return has(dir, name, l[name])
}

func has(dir, name string, digests []string) bool {
	content, err := os.ReadFile(filepath.Join(dir, filepath.FromSlash(name)))
	return err == nil && slices.Contains(digests, digest(content))
}

func (l ledger) check(dir string, names []string) error {
	for _, name := range names {
		if !l.mayReplace(dir, name) {
			return fmt.Errorf("%s is in the way: replay did not write it, or it has been edited since; move it, or choose another --out",
				filepath.Join(dir, name))
		}
	}
	return nil
}

func lock(dir string) (unlock func(), err error) {
	file := flock.New(filepath.Join(dir, StateDir, "lock"), flock.SetPermissions(0o666))
	if err := file.Lock(); err != nil {
		return nil, fmt.Errorf("cannot write to %s: %w", dir, err)
	}
	return func() { _ = file.Unlock() }, nil
}

// CheckFolder finds out, before a long run and without writing anything, whether
// Publish would refuse the named files.
func CheckFolder(dir string, names ...string) error {
	for parent := dir; parent != filepath.Dir(parent); parent = filepath.Dir(parent) {
		if info, err := os.Stat(parent); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is a file; --out needs a folder", parent)
		} else if err == nil {
			break
		}
	}
	if unlock, err := lock(dir); err == nil { // else nothing has been published here
		defer unlock()
	}
	return readLedger(dir).check(dir, names)
}

// Publish writes files, each whole or not at all, and removes those of an
// earlier Publish that are not among them. It touches no other file.
func Publish(dir string, files Set) error {
	return Update(dir, func() (Set, error) { return files, nil })
}

// Update is Publish for files that depend on what the folder holds: no other
// process publishes there from before build is called until they are written.
func Update(dir string, build func() (Set, error)) error { return update(dir, build, true) }

// Add is Publish that removes nothing.
func Add(dir string, files Set) error {
	return update(dir, func() (Set, error) { return files, nil }, false)
}

func update(dir string, build func() (Set, error), removesOthers bool) error {
	if err := os.MkdirAll(filepath.Join(dir, StateDir), 0o777); err != nil {
		return fmt.Errorf("cannot write to %s: %w", dir, errors.Unwrap(err))
	}
	unlock, err := lock(dir)
	if err != nil {
		return err
	}
	defer unlock()
	files, err := build()
	if err != nil {
		return err
	}
	written, current, names := readLedger(dir), ledger{}, slices.Sorted(maps.Keys(files))
	for name, content := range files {
		current[name] = []string{digest(content)}
	}
	// A file that already has the new content, as in a copy of the folder, loses nothing.
	if err := written.check(dir, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return has(dir, name, current[name]) })); err != nil {
		return err
	}
	// Both the old and the new content count as ours until all is in place.
	for name := range files {
		written[name] = append(written[name], current[name]...)
	}
	if err := written.save(dir); err != nil {
		return err
	}
	for _, name := range names {
		if err := WriteBytes(filepath.Join(dir, filepath.FromSlash(name)), files[name]); err != nil {
			return err
		}
	}
	for name := range written {
		if current[name] == nil && !removesOthers {
			current[name] = written[name]
		} else if current[name] == nil && filepath.IsLocal(name) && written.mayReplace(dir, name) {
			_ = os.Remove(filepath.Join(dir, filepath.FromSlash(name))) // at worst an old figure stays
		}
	}
	return current.save(dir)
}
