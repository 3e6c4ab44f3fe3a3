package trace

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
	"github.com/streamreplay/replay/trace/internal/source"
	"github.com/streamreplay/replay/trace/internal/table"
	"github.com/streamreplay/replay/trace/internal/weblog"
)

func init() {
	register(format{
		FormatInfo: FormatInfo{CSV, "Delimited text with a header, or as `time id size`"}, example: "1714557600 7 512",
		recognise: func(c *candidate) evidence {
			header := table.FindHeader(c.sample, c.Columns, weblog.Knows)
			return max(lastResort, when(header != nil && header.IsCertain(), byHeader))
		},
		open: openTable,
	})
	register(format{
		FormatInfo: FormatInfo{Keys, "One key on each line"},
		open:       func(c *candidate) (reader, error) { return c.tableReader(c.file, table.OneKeyALine()), nil },
	})
}

func openTable(c *candidate) (reader, error) {
	header := table.FindHeader(c.sample, c.Columns, weblog.Knows)
	switch {
	case len(c.sample) == 1 && header == nil && !utf8.Valid(c.text), source.IsBinary(c.text) && (header == nil || !header.IsCertain()):
		return reader{}, errBinary
	case header != nil && c.logs.Wants(header.Names):
		c.noteHeader(header)
		return c.logReader(c.logs.Table(header))
	}
	return c.chooseTable(c.file, header, c.sample)
}

// openNumbered reads any text as a table, whose columns the user has counted.
func openNumbered(c *candidate) (reader, error) {
	header, err := table.Numbered(c.sample, c.Columns)
	if err != nil {
		return reader{}, err
	} else if c.logs.Wants(header.Names) {
		return c.logReader(c.logs.Table(header))
	}
	return c.chooseTable(c.file, header, c.sample)
}

func (o *opening) chooseTable(file *source.File, header *table.Header, sample []lines.Line) (reader, error) {
	var layout *table.Layout
	var err error
	if header != nil {
		layout, err = table.Headed(header, o.Columns, o.notation)
	} else {
		layout, err = table.Headless(sample, o.Columns, o.notation, o.Format == CSV)
	}
	if misfit := (table.Misfit{}); errors.As(err, &misfit) {
		return reader{}, refusal(lines.Line(misfit))
	} else if err != nil {
		return reader{}, err
	}
	return o.tableReader(file, layout), nil
}

func (o *opening) tableReader(file *source.File, layout *table.Layout) reader {
	return reader{content: Table, read: func(ctx context.Context) (string, string, error) {
		o.noteHeader(&layout.Header)
		o.noteUnusedRules(layout.Description())
		return layout.Description(), "", table.Read(ctx, file, layout, &o.builder)
	}}
}

// noteHeader says what of a table's top was not used, and might matter.
func (o *opening) noteHeader(header *table.Header) {
	for i, name := range header.Names {
		if slices.Contains([]string{"op", "operation", "opcode", "rw"}, field.Normalise(name)) && o.Columns["method"] == "" && varies(header.Column(i)) {
			o.note("every row was taken for a read, whatever its " + text.Printable(name) + "; --columns method=NAME keeps only those that say GET")
		}
	}
	if header.Titles > 0 {
		o.note(fmt.Sprintf("lines of text above the table, skipped: %d", header.Titles))
	}
}

func varies(cells [][]byte) bool {
	return slices.ContainsFunc(cells, func(cell []byte) bool { return !bytes.Equal(cell, cells[0]) })
}

func (o *opening) noteUnusedRules(description string) {
	if o.Query != "" && o.Query != "keep" || o.VideoPattern != "" {
		o.note("--query and --video-pattern were not used for a file read as " + description + "; they need a header")
	}
}
