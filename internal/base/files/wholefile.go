// Package files writes files that appear whole or not at all, and clears away
// those that a kill left unfinished.
package files

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// StateDir is the hidden folder where Replay keeps its own records.
const StateDir = ".replay"

// Set maps slash-separated paths within a folder to their content.
type Set map[string][]byte

// Create calls fill with a hidden file beside path, and renames that to path
// if all went well. It makes missing folders, and keeps an old file's permissions.
// A device or a pipe, such as /dev/stdout, is written to directly.
func Create(path string, fill func(*os.File) error) error { return create(path, fill, true) }

func create(path string, fill func(*os.File) error, thorough bool) (err error) {
	defer func() {
		var cause *fs.PathError
		if errors.As(err, &cause) && (cause.Op == "write" || cause.Op == "mkdir" || cause.Op == "sync") {
			err = fmt.Errorf("cannot write %s: %w", path, cause.Err)
		}
	}()
	old, _ := os.Stat(path) // nil if there is none
	if old != nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
		return errors.Join(fill(file), file.Close())
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	if thorough {
		ClearPartials(filepath.Dir(target))
	}
	file, release, err := newPartial(filepath.Dir(target))
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer release()
	if old != nil {
		_ = file.Chmod(old.Mode().Perm() | 0o600) // some file systems have no modes
	}
	defer func() {
		if err != nil {
			_ = file.Close()
			_ = os.Remove(file.Name())
		}
	}()
	if err := fill(file); err != nil {
		return err
	}
	if thorough {
		if err := file.Sync(); err != nil {
			return err
		}
	}
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(file.Name(), target)
}

// Write is Create with a buffered writer.
func Write(path string, fill func(io.Writer) error) error {
	return Create(path, func(file *os.File) error {
		buffered := bufio.NewWriterSize(file, 256<<10)
		if err := fill(buffered); err != nil {
			return err
		}
		return buffered.Flush()
	})
}

// WriteBytes is Create for content that is already in memory.
func WriteBytes(path string, content []byte) error { return Create(path, writing(content)) }

// WriteUnsynced is WriteBytes without the wait for the disk, for many small files whose
// reader can tell if a power cut damaged them. It leaves ClearPartials to the caller.
func WriteUnsynced(path string, content []byte) error {
	return create(path, writing(content), false)
}

func writing(content []byte) func(*os.File) error {
	return func(file *os.File) error {
		_, err := file.Write(content)
		return err
	}
}
