package columnar

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/engine/rows"
)

const magic = "PAR1"

// Detect reports whether a file that starts with head is Parquet.
func Detect(head []byte) bool {
	rest, marked := bytes.CutPrefix(head, []byte(magic))
	return marked && (len(rest) == 0 || rest[0] < ' ' || bytes.HasSuffix(rest, []byte(magic))) // else it is text that starts so
}

// File is an open Parquet file.
type File struct {
	parquet *parquet.File
	index   *index
	input   io.ReaderAt
	size    int64
	// signalsAt is 0 if there are none, or they are lost.
	signalsAt, signalCount int64
	places                 [][]chunkPlace // by row group and column, once unpackOurselves is called
}

// Open reads a file's footer.
func Open(input io.ReaderAt, size int64) (_ *File, err error) {
	defer recoverDamage(&err)
	file := &File{input: input, size: size}
	if err := file.readMetadata(); err != nil {
		return nil, damaged(err)
	}
	if text, marked := file.parquet.Lookup(versionKey); marked {
		if version, err := strconv.Atoi(text); err != nil || version > formatVersion {
			return nil, fmt.Errorf("it has trace format version %q, and this build reads up to %d; upgrade replay", text, formatVersion)
		}
	}
	file.findSignals()
	return file, nil
}

func (f *File) readMetadata() error {
	footer, err := readFooter(f.input, f.size)
	if err != nil {
		return err
	}
	mended, err := checkedStruct(bufio.NewReader(bytes.NewReader(footer[:len(footer)-8])), true)
	if err != nil {
		return err
	}
	view := withFooter{f.input, f.size - int64(len(footer)), endedFooter(mended)}
	if f.index, err = readIndex(f.input, view.end, footer); err != nil {
		return err
	}
	if f.parquet, err = openFooter(view, view.end+int64(len(view.footer))); err != nil {
		return err
	}
	if f.index != nil && f.index.isStale && !f.index.fits(f.parquet) {
		return errBadIndex
	}
	return nil
}

// withFooter is a file with another footer after its first end bytes.
type withFooter struct {
	file   io.ReaderAt
	end    int64
	footer []byte
}

func (w withFooter) ReadAt(buffer []byte, offset int64) (n int, err error) {
	if offset < w.end {
		if n, err = w.file.ReadAt(buffer[:min(int64(len(buffer)), w.end-offset)], offset); err != nil || n == len(buffer) {
			return n, err
		}
	}
	more, err := bytes.NewReader(w.footer).ReadAt(buffer[n:], offset+int64(n)-w.end)
	return n + more, err
}

func openFooter(input io.ReaderAt, size int64) (*parquet.File, error) {
	return parquet.OpenFile(input, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

// IsOwn reports whether Write made the file.
func (f *File) IsOwn() bool { return f.index != nil }

// Untimed reports whether the file was imported from one with no times.
func (f *File) Untimed() bool { return f.index != nil && f.index.Summary.Untimed }

// Logged returns what the real cache did, if the file was imported from a log that said, and its rows do not.
func (f *File) Logged() rows.Logged {
	if f.index == nil || f.index.Summary.Has.Has(rows.Traits) {
		return rows.Logged{}
	}
	return f.index.Summary.Logged
}

// damaged hides its cause from errors.Is, so that an early io.EOF is not taken for the end.
func damaged(cause error) error {
	if refusal := unsupported(""); errors.As(cause, &refusal) {
		return refusal
	}
	return errors.New("the Parquet data is cut short or corrupt (" + strings.ReplaceAll(cause.Error(), "\n", ": ") + "); copy or write the file again")
}

// recoverDamage turns the panics that corrupt pages cause in the Parquet library into errors.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}
