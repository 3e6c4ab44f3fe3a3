package reports

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/answer"
)

// Format is a way to print a table.
type Format string

// The formats. CSV and JSON have every column at full precision; Markdown is
// the report without its figures.
const (
	Text     Format = "table"
	Markdown Format = "markdown"
	CSV      Format = "csv"
	JSON     Format = "json"
)

// Print writes the table.
func (t *Table) Print(output io.Writer, format Format) error {
	switch format {
	case Text:
		return t.printText(output)
	case Markdown:
		_, err := output.Write(t.report(nil))
		return err
	case CSV:
		return printCSV(output, t.record)
	case JSON:
		return printJSON(output, t.record)
	}
	return fmt.Errorf("unknown format %q; choose %s, %s, %s or %s", format, Text, Markdown, CSV, JSON)
}

func (t *Table) printText(output io.Writer) error {
	var typed bytes.Buffer
	for i, study := range studiesOf(t.results) {
		if i > 0 {
			typed.WriteByte('\n')
		}
		if err := study.printText(&typed); err != nil {
			return err
		}
	}
	if len(t.results) == 0 {
		typed.WriteString("No cells.\n")
	}
	_, err := typed.WriteTo(output)
	return err
}

func (s study) printText(typed *bytes.Buffer) error {
	fmt.Fprintf(typed, "%s: %s\n\n", text.Printable(s.Title), s.demand())
	if err := s.cellTable().Print(typed); err != nil {
		return err
	}
	if len(s.explained()) > 0 {
		fmt.Fprintf(typed, "\n%s, as shares of them:\n\n", reasonsTitle)
		if err := s.reasonsTable().Print(typed); err != nil {
			return err
		}
	}
	typed.WriteByte('\n')
	for _, line := range slices.Concat([]string{s.headline()}, answer.Lines(s.Doubts()), []string{s.realCache()}) {
		if line != "" {
			fmt.Fprintln(typed, text.Printable(line))
		}
	}
	return nil
}

func printCSV(output io.Writer, record arrow.Record) error {
	lines := make([][]string, 1+record.NumRows())
	for index, column := range record.Columns() {
		lines[0] = append(lines[0], record.ColumnName(index))
		for row := range column.Len() {
			var cell string
			switch values := column.(type) {
			case *array.Float64:
				cell = strconv.FormatFloat(values.Value(row), 'f', -1, 64)
			default:
				cell = text.Cell(column.ValueStr(row))
			}
			if column.IsNull(row) {
				cell = ""
			}
			lines[1+row] = append(lines[1+row], cell)
		}
	}
	return csv.NewWriter(output).WriteAll(lines)
}

func printJSON(output io.Writer, record arrow.Record) error {
	text := []byte("[")
	for row := range int(record.NumRows()) {
		if row > 0 {
			text = append(text, ',')
		}
		text = append(text, "\n{"...)
		for index, column := range record.Columns() {
			value, err := json.Marshal(column.GetOneForMarshal(row))
			if err != nil {
				return err
			}
			text = fmt.Appendf(text, "%q:%s,", record.ColumnName(index), value)
		}
		text[len(text)-1] = '}'
	}
	if record.NumRows() > 0 {
		text = append(text, '\n')
	}
	_, err := output.Write(append(text, "]\n"...))
	return err
}
