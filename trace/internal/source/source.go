// Package source opens input files, and undoes how they were packed and saved:
// compression, byte-order marks, UTF-16 and lone carriage returns.
package source

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/streamreplay/replay/internal/base/flat"
)

// HeadBytes is how much of a file is looked at to tell its format.
const HeadBytes = 64 << 10

// StandardInput is the path that stands for standard input.
const StandardInput = "-"

// File is the uncompressed content of an input. Text comes as UTF-8 with no
// byte-order mark, unless it is in a code page that nothing declares.
type File struct {
	*bufio.Reader
	// Compression is "gzip", "zstd", "bzip2", "xz" or empty.
	Compression string
	// Encoding is what the text was decoded from, or empty.
	Encoding string
	// Wrapper is for a reader that takes one off to say so.
	Wrapper string
	file    *os.File // nil unless it is a regular file
	altered bool     // the content is not the file's own bytes
	stop    func()
}

// Open opens path, which may be a pipe or StandardInput.
func Open(path string) (*File, error) { return OpenContext(context.Background(), path, "") }

// OpenContext is Open for a file that stops waiting on a pipe once ctx is done.
// Text with no byte-order mark is decoded from encoding, if that is not empty.
func OpenContext(ctx context.Context, path, encoding string) (*File, error) {
	opened := &File{}
	if info, err := os.Stat(path); path == StandardInput || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		opened.stream(ctx, path)
	} else if err == nil && info.IsDir() {
		return nil, errors.New("it is a folder; name the files in it")
	} else if opened.file, err = os.Open(path); err != nil {
		return nil, cannotOpen(err)
	} else {
		opened.Reader = bufio.NewReaderSize(opened.file, HeadBytes)
	}
	err := opened.decompress()
	if err == nil {
		err = opened.decode(encoding)
	}
	if err != nil {
		opened.Close()
		return nil, err
	}
	return opened, nil
}

// IsRegular reports whether path is a file that can be read more than once.
func IsRegular(path string) bool {
	info, err := os.Stat(path)
	return path != StandardInput && err == nil && info.Mode().IsRegular()
}

func cannotOpen(err error) error { return fmt.Errorf("cannot open it: %w", errors.Unwrap(err)) }

// stream copies from another goroutine, because neither opening nor reading a
// pipe or a terminal can be interrupted on every system.
func (f *File) stream(ctx context.Context, path string) {
	reader, writer := io.Pipe()
	forget := context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	f.Reader = bufio.NewReaderSize(reader, HeadBytes)
	f.stop = func() {
		forget()
		_ = reader.Close()
	}
	input := os.Stdin
	go func() {
		var err error
		if path != StandardInput {
			if input, err = os.Open(path); err != nil {
				writer.CloseWithError(cannotOpen(err))
				return
			}
			defer input.Close()
		}
		_, err = io.CopyBuffer(writer, struct{ io.Reader }{input}, make([]byte, 4*HeadBytes))
		writer.CloseWithError(err)
	}()
}

// filter replaces the content with a reader of it.
func (f *File) filter(content io.Reader) {
	f.Reader, f.altered = bufio.NewReaderSize(content, HeadBytes), true
}

// Head returns the start of the content without using it up.
func (f *File) Head() ([]byte, error) {
	head, err := f.Peek(HeadBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// Sample is Head for up to size bytes. It also reports whether they are the
// whole content.
func (f *File) Sample(size int) (sample []byte, whole bool, err error) {
	f.Reader = bufio.NewReaderSize(f.Reader, size)
	if sample, err = f.Peek(size); errors.Is(err, io.EOF) {
		return sample, true, nil
	}
	return sample, false, err
}

// Seekable hands the content over as a file that can be read at any offset,
// copying it to scratch storage if need be. The caller must call release.
func (f *File) Seekable() (file *os.File, size int64, release func(), err error) {
	if f.file != nil && !f.altered {
		info, err := f.file.Stat()
		if err != nil {
			return nil, 0, nil, err
		}
		file, f.file = f.file, nil
		return file, info.Size(), func() { _ = file.Close() }, nil
	}
	if file, err = flat.TempFile(); err != nil {
		return nil, 0, nil, err
	}
	if size, err = io.Copy(file, f.Reader); err != nil {
		flat.DiscardFile(file)
		return nil, 0, nil, err
	}
	return file, size, func() { flat.DiscardFile(file) }, nil
}

// Close closes the file, unless Seekable has handed it over.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close()
	}
	if f.stop != nil {
		f.stop()
	}
}
