package table

import (
	"bytes"
	"context"
	"io"
	"math"
	"strconv"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// csvWriter holds text until there is enough to write.
type csvWriter struct {
	output      io.Writer
	fields      []field.Field
	labels      rows.Labels
	objects     rows.Objects
	edges       []string
	typed, name []byte
	hasSignals  bool
	signals     *rows.SignalReader
	signal      rows.Signal
	isDue       bool // signal has yet to be written
}

// WriteCSV writes a trace with a header, and times in seconds. Signals stand among the rows, as lines of no bytes.
func WriteCSV(ctx context.Context, set *rows.Set, output io.Writer) error {
	labels, err := set.Labels()
	if err != nil {
		return err
	}
	w := csvWriter{output: output, fields: field.Written(set), labels: labels, objects: set.Objects(), edges: set.EdgeNames(), signals: set.Signals()}
	w.signal, w.isDue = w.signals.Next()
	w.hasSignals = w.isDue
	for _, f := range w.fields {
		w.typed = append(append(w.typed, f.String()...), ',')
	}
	w.endLine(field.Signal.String())
	err = set.Scan(ctx, rows.IdealColumns|set.Summary().Has, func(batch *rows.Batch) error {
		for row, time := range batch[rows.Time] {
			if err := w.signalsBefore(time); err != nil {
				return err
			}
			for _, f := range w.fields {
				w.cell(f, f.Value(batch[f.Column()][row], &w.objects))
			}
			w.endLine("")
		}
		return w.flush()
	})
	if err == nil {
		err = w.signalsBefore(math.MaxInt64)
	}
	if err != nil {
		return err
	} else if err := w.signals.Err(); err != nil {
		return err
	}
	return w.flush()
}

func (w *csvWriter) signalsBefore(time int64) error {
	for ; w.isDue && w.signal.Time < time; w.signal, w.isDue = w.signals.Next() {
		s := &w.signal
		entries := [rows.ColumnCount]int64{
			rows.Time: s.Time, rows.MaxAge: s.MaxAge, rows.FetchTime: s.FetchTime, rows.Edge: s.Edge,
			rows.Client: s.Client, rows.Validator: s.Validator, rows.Traits: s.Traits,
		}
		for _, f := range w.fields {
			switch f {
			case field.Object:
				w.name = s.AppendName(w.name[:0], w.labels)
				w.typed = append(appendCell(w.typed, string(w.name)), ',')
			case field.Viewing, field.Title, field.Position:
				w.cell(f, rows.Absent)
			default:
				w.cell(f, f.Value(entries[f.Column()], nil))
			}
		}
		if w.endLine(field.SignalWords[s.Kind]); len(w.typed) > 4<<20 {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *csvWriter) cell(f field.Field, value int64) {
	switch names := f.Names(w.labels); {
	case value == rows.Absent:
	case f == field.Time, f == field.FetchTime:
		w.typed = field.AppendSeconds(w.typed, value)
	case f == field.Edge:
		w.typed = appendCell(w.typed, w.edges[value])
	case f.IsFlag():
		w.typed = strconv.AppendBool(w.typed, value != 0)
	case names == nil:
		w.typed = strconv.AppendInt(w.typed, value, 10)
	case names.Numeric():
		w.typed = names.AppendName(w.typed, value)
	default:
		w.name = names.AppendName(w.name[:0], value)
		w.typed = appendCell(w.typed, string(w.name))
	}
	w.typed = append(w.typed, ',')
}

func (w *csvWriter) endLine(signal string) {
	if w.hasSignals {
		w.typed = append(append(w.typed, signal...), '\n')
	} else {
		w.typed[len(w.typed)-1] = '\n'
	}
}

func (w *csvWriter) flush() error {
	_, err := w.output.Write(w.typed)
	w.typed = w.typed[:0]
	return err
}

func appendCell(typed []byte, name string) []byte {
	cell := []byte(text.Cell(name))
	if !bytes.ContainsAny(cell, ",;\" \t\r\n") {
		return append(typed, cell...)
	}
	typed = append(typed, '"')
	typed = append(typed, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...)
	return append(typed, '"')
}
