// Package files writes files that appear whole or not at all, into folders that
// may hold other people's files and that other runs may be writing to.
package files

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// TempPrefix starts the name of a file that is still being written.
const TempPrefix = ".replay-partial-"

// Create calls fill with a hidden file beside path, and renames that to path
// if all went well. It makes missing folders. A device or a pipe, such as
// /dev/stdout, is written to directly.
func Create(path string, fill func(*os.File) error) error { return create(path, fill, (*os.File).Sync) }

func create(path string, fill, settle func(*os.File) error) (err error) {
	defer func() {
		var cause *fs.PathError
		if errors.As(err, &cause) && (cause.Op == "write" || cause.Op == "mkdir" || cause.Op == "sync") {
			err = fmt.Errorf("cannot write %s: %w", path, cause.Err)
		}
	}()
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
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
	file, err := os.OpenFile(filepath.Join(filepath.Dir(target), TempPrefix+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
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
	if err := settle(file); err != nil {
		return err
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

// WriteUnsynced is WriteBytes without the wait for the disk, for content whose
// reader can tell if a power cut damaged it.
func WriteUnsynced(path string, content []byte) error {
	return create(path, writing(content), func(*os.File) error { return nil })
}

func writing(content []byte) func(*os.File) error {
	return func(file *os.File) error {
		_, err := file.Write(content)
		return err
	}
}
