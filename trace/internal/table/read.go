package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/streamreplay/replay/internal/base/pipeline"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// chunk is whole records of text, and the rows in them.
type chunk struct {
	text     []byte
	raw      rows.Raw
	rowLines []int32 // newlines before each row
	lines    int     // newlines before the end, or before the failure
	failure  error
	plain    plainRows
}

// Read adds the rows of a table to builder.
func Read(ctx context.Context, input io.Reader, layout *Layout, builder *rows.Builder) error {
	if _, err := io.CopyN(io.Discard, input, int64(layout.Bytes)); err != nil {
		return err
	}
	cutter := lines.Cutter{Input: input, Delimiter: layout.Delimiter}
	fill := func(c *chunk) error { return cutter.Fill(&c.text) }
	line := layout.Lines + 1
	err := pipeline.Run(ctx, fill, layout.parse, func(c *chunk) error {
		var bad *rows.RowError
		if err := builder.Add(&c.raw); errors.As(err, &bad) {
			return fmt.Errorf("line %d: %w", line+int(c.rowLines[bad.Row]), err)
		} else if err != nil {
			return err
		}
		if line += c.lines; c.failure != nil {
			return fmt.Errorf("line %d: %w", line, c.failure)
		}
		return nil
	})
	if errors.Is(err, lines.ErrTooLong) {
		return fmt.Errorf("line %d: %w", line, err)
	}
	return err
}

// parse fills in a chunk's rows, up to the first bad one.
func (l *Layout) parse(c *chunk) {
	c.raw.Reset()
	c.rowLines, c.failure = c.rowLines[:0], nil
	keys, numbers := make([]*rows.Keys, len(l.fields)), make([]*[]int64, len(l.fields))
	for i, f := range l.fields {
		keys[i], numbers[i] = f.Keys(&c.raw), f.Numbers(&c.raw)
	}
	firstNUL := bytes.IndexByte(c.text, 0)
	s := lines.Splitter{Text: c.text, Delimiter: l.Delimiter}
	for s.At < len(s.Text) {
		if c.lines = s.Lines; l.addPlainRows(c, &s, keys, numbers) {
			continue
		}
		switch c.failure = s.Next(); {
		case c.failure != nil:
		case firstNUL >= 0 && firstNUL < s.At:
			c.failure = errors.New("binary data in a text file; it is corrupt, so copy it again")
		case isBlank(s.Cells):
			continue
		case len(s.Cells) < l.needed || len(s.Cells) > len(l.fields) && !isBlank(s.Cells[len(l.fields):]):
			c.failure = fmt.Errorf("%d values where the first line has %d; the file may be cut short, or a value may need quotes", len(s.Cells), len(l.fields))
		case l.Repeats(s.Cells):
			continue
		default:
			c.failure = l.addRow(s.Cells[:min(len(s.Cells), len(l.fields))], keys, numbers)
		}
		if c.failure != nil {
			c.keepWholeRows()
			return
		}
		c.rowLines = append(c.rowLines, int32(c.lines))
	}
	c.lines = s.Lines
}

func (l *Layout) addRow(cells [][]byte, keys []*rows.Keys, numbers []*[]int64) error {
	for i, cell := range cells {
		if numbers[i] != nil {
			value, err := l.notation.Parse(l.fields[i], cell)
			if err != nil {
				return err
			}
			*numbers[i] = append(*numbers[i], value)
		} else if keys[i] != nil {
			keys[i].AddText(text.FromCell(cell))
		}
	}
	return nil
}

// keepWholeRows drops a half-added row, so that the rows before it can still
// be checked and the first bad line is the one reported.
func (c *chunk) keepWholeRows() {
	whole := make([]int, len(c.rowLines))
	for i := range whole {
		whole[i] = i
	}
	c.raw.Keep(whole)
}

func isBlank(cells [][]byte) bool {
	for _, cell := range cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}
