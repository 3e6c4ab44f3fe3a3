package table

import (
	"bytes"
	"context"
	"io"
	"strconv"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// WriteCSV writes a trace with a header, and times in seconds.
func WriteCSV(ctx context.Context, set *rows.Set, output io.Writer) error {
	labels, err := set.Labels()
	if err != nil {
		return err
	}
	fields, objects := field.Written(set), set.Objects()
	var typed, name []byte
	for _, f := range fields {
		typed = append(append(typed, f.String()...), ',')
	}
	typed[len(typed)-1] = '\n'
	return set.Scan(ctx, rows.AllColumns, func(batch *rows.Batch) error {
		for row := range batch.Len() {
			for _, f := range fields {
				value, names := f.Value(batch[f.Column()][row], &objects), f.Names(labels)
				switch {
				case value == rows.Absent:
				case f == field.Time:
					typed = field.AppendSeconds(typed, value)
				case names == nil:
					typed = strconv.AppendInt(typed, value, 10)
				case names.Numeric():
					typed = names.AppendName(typed, value)
				default:
					name = names.AppendName(name[:0], value)
					typed = appendCell(typed, []byte(text.Cell(string(name))))
				}
				typed = append(typed, ',')
			}
			typed[len(typed)-1] = '\n'
		}
		_, err := output.Write(typed)
		typed = typed[:0]
		return err
	})
}

func appendCell(text, cell []byte) []byte {
	if !bytes.ContainsAny(cell, ",;\" \t\r\n") {
		return append(text, cell...)
	}
	text = append(text, '"')
	text = append(text, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...)
	return append(text, '"')
}
