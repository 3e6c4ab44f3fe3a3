package columnar

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// A trace's signals are not rows, so that any reader counts the requests rightly. They lie after the
// last page, where other readers do not look, as signalsMagic and one gzip stream.
// Each is varints, as in signalNumbers, then the names of its object and its edge, each after its length.
// Under signalsKey the footer has their count and their offset, so that they outlast a change to the
// footer, and their loss in a rewrite is noticed.
const (
	signalsKey   = "replay.trace.signals"
	signalsMagic = "RPS1"
)

func signalNumbers(s *rows.Signal, kind *int64) [10]*int64 {
	return [...]*int64{kind, &s.Time, &s.Object, &s.Stranger, &s.MaxAge, &s.FetchTime, &s.Edge, &s.Client, &s.Validator, &s.Traits}
}

// findSignals sets the count that the footer gives, and their place if they are still there.
func (f *File) findSignals() {
	text, _ := f.parquet.Lookup(signalsKey)
	var at int64
	if _, err := fmt.Sscanf(text, "%d at %d", &f.signalCount, &at); err == nil && at > 0 && at < f.size {
		at += int64(len(signalsMagic))
		if mark, _ := readBytes(f.input, at, int64(len(signalsMagic))); string(mark) == signalsMagic {
			f.signalsAt = at
		}
	}
}

func writeSignals(output io.Writer, set *rows.Set, labels rows.Labels) error {
	if _, err := io.WriteString(output, signalsMagic); err != nil {
		return err
	}
	buffered := bufio.NewWriter(output)
	packer, _ := gzip.NewWriterLevel(buffered, gzip.BestSpeed) // the level is valid
	edges, signals := append([]string{""}, set.EdgeNames()...), set.Signals()
	var record, name []byte
	for s, ok := signals.Next(); ok; s, ok = signals.Next() {
		kind := int64(s.Kind)
		record, name = record[:0], s.AppendName(name[:0], labels)
		for _, number := range signalNumbers(&s, &kind) {
			record = binary.AppendVarint(record, *number)
		}
		record = append(binary.AppendUvarint(record, uint64(len(name))), name...)
		record = append(binary.AppendUvarint(record, uint64(len(edges[s.Edge]))), edges[s.Edge]...)
		if _, err := packer.Write(record); err != nil {
			return err
		}
	}
	return errors.Join(signals.Err(), packer.Close(), buffered.Flush())
}

// signalStream reads the signals back. The names last until the next one is read.
type signalStream struct {
	file         *File
	input        *bufio.Reader
	object, edge []byte
}

func (t *signalStream) next() (s rows.Signal, err error) {
	if t.input == nil {
		unpacker, err := gzip.NewReader(io.NewSectionReader(t.file.input, t.file.signalsAt, t.file.size-t.file.signalsAt))
		if err != nil {
			return s, damaged(err)
		}
		unpacker.Multistream(false)
		t.input = bufio.NewReader(unpacker)
	}
	if _, err := t.input.Peek(1); errors.Is(err, io.EOF) {
		return s, io.EOF
	}
	var kind int64
	for _, number := range signalNumbers(&s, &kind) {
		if *number, err = binary.ReadVarint(t.input); err != nil {
			return s, damaged(err)
		}
	}
	s.Kind = rows.SignalKind(kind)
	if err = errors.Join(t.name(&t.object), t.name(&t.edge)); err != nil {
		return s, damaged(err)
	} else if s.Kind != rows.NotModified && s.Kind != rows.Purge || len(t.object) == 0 || min(s.Stranger, s.MaxAge, s.FetchTime, s.Edge, s.Client) < 0 {
		return s, damaged(errBadSignal)
	}
	return s, nil
}

var errBadSignal = errors.New("a 304 or a purge has a value that is out of range")

func (t *signalStream) name(into *[]byte) error {
	length, err := binary.ReadUvarint(t.input)
	if err != nil || length > 8*lines.MaxLine {
		return errors.Join(errBadSignal, err)
	}
	*into = append((*into)[:0], make([]byte, length)...)
	_, err = io.ReadFull(t.input, *into)
	return err
}

// AddSignals adds the file's signals to builder. The note, if any, says that they have been lost.
func (f *File) AddSignals(builder *rows.Builder) (note string, err error) {
	if f.signalCount == 0 {
		return "", nil
	} else if f.signalsAt == 0 {
		return fmt.Sprintf("304s and purges that were lost when another tool rewrote the trace (an export as CSV can be edited whole): %d", f.signalCount), nil
	}
	stream := signalStream{file: f}
	var raw rows.Raw
	for added := 1; ; added++ {
		s, err := stream.next()
		if errors.Is(err, io.EOF) {
			return "", builder.Add(&raw)
		} else if err != nil {
			return "", err
		}
		raw.AddSignal(s.Kind, s.Time, stream.object, s.Client, rows.Served{MaxAge: s.MaxAge, FetchTime: s.FetchTime, Validator: s.Validator, Traits: s.Traits, Edge: stream.edge})
		if added%rows.BatchRows == 0 {
			if err := builder.Add(&raw); err != nil {
				return "", err
			}
			raw.Reset()
		}
	}
}

// Signals is rows.ServedSource.Signals.
func (s *indexedSource) Signals() *rows.SignalReader {
	stream, x := signalStream{file: s.file}, s.file.index
	return rows.NewSignalReader(func() (rows.Signal, error) {
		signal, err := stream.next()
		if signal.Object >= int64(len(x.objects.Size)) || signal.Object < 0 && signal.Stranger >= x.Summary.Strangers || signal.Edge > int64(len(x.Edges)) {
			err = damaged(errBadSignal)
		}
		if err != nil {
			return signal, fmt.Errorf("%s: %w", s.name, err)
		}
		return signal, nil
	})
}

func (s *indexedSource) strangers() (*rows.Names, error) {
	names, stream := &rows.Names{}, signalStream{file: s.file}
	var name rows.Keys
	for int64(names.Len()) < s.file.index.Summary.Strangers {
		signal, err := stream.next()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, damaged(err))
		} else if signal.Object < 0 && signal.Stranger == int64(names.Len()) {
			name.Reset()
			name.AddText(stream.object)
			names.Add(&name, 0)
		}
	}
	return names, nil
}
