// Package markdown builds documents in which users' text stays text.
package markdown

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/streamreplay/replay/internal/base/text"
)

// Document is markdown under construction. Its zero value is empty.
type Document struct{ text bytes.Buffer }

// Bytes returns the document.
func (d *Document) Bytes() []byte {
	return append(bytes.TrimRight(bytes.Clone(d.text.Bytes()), "\n"), '\n')
}

// Heading adds a heading of plain text.
func (d *Document) Heading(level int, typed string) {
	fmt.Fprintf(&d.text, "%s %s\n\n", strings.Repeat("#", level), text.Markdown(typed))
}

// Paragraph adds markup, with each %s in it replaced by plain text.
func (d *Document) Paragraph(markup string, texts ...string) {
	for _, typed := range texts {
		var before string
		before, markup, _ = strings.Cut(markup, "%s")
		if d.text.WriteString(before); bytes.HasSuffix(d.text.Bytes(), []byte("\n")) || d.text.Len() == 0 {
			d.text.WriteString(opening(typed))
		} else {
			d.text.WriteString(text.Markdown(typed))
		}
	}
	d.text.WriteString(markup + "\n\n")
}

// listMarker would make a list or a rule of the line that it starts.
var listMarker = regexp.MustCompile(`^(\d*)([-+]([- ]|$)|[.)]( |$))`)

// opening escapes text that starts a line.
func opening(typed string) string {
	return listMarker.ReplaceAllString(text.Markdown(strings.TrimLeft(typed, " ")), `$1\$2`)
}

// List adds bullets of plain text.
func (d *Document) List(items []string) {
	for _, item := range items {
		d.text.WriteString("- " + opening(item) + "\n")
	}
	d.text.WriteByte('\n')
}

// Code adds lines of plain text to be copied, such as a server's configuration.
func (d *Document) Code(lines ...string) {
	fence := "```"
	for slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, fence) }) {
		fence += "`"
	}
	d.text.WriteString(fence + "\n")
	for _, line := range lines {
		d.text.WriteString(text.Printable(strings.ReplaceAll(line, "\t", "    ")) + "\n")
	}
	d.text.WriteString(fence + "\n\n")
}

// Image adds a figure. The path must be safe in a link, as a Slug is.
func (d *Document) Image(description, path string) {
	fmt.Fprintf(&d.text, "![%s](%s)\n\n", text.Markdown(description), path)
}

// Table adds a table.
func (d *Document) Table(table Table) {
	// A buffer takes every write.
	_ = table.render(&d.text, text.Markdown, renderer.NewMarkdown())
	d.text.WriteByte('\n')
}

// Table is plain text in rows, for a document or a terminal. Columns of numbers
// are aligned to the right.
type Table struct {
	Header []string
	Rows   [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Print writes the table for a terminal.
func (t Table) Print(output io.Writer) error {
	var typed bytes.Buffer
	err := t.render(&typed, text.Printable, renderer.NewBlueprint(tw.Rendition{
		Borders:  tw.BorderNone,
		Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}},
	}))
	if err != nil {
		return err
	}
	_, err = typed.WriteTo(output)
	return err
}

func (t Table) render(output io.Writer, escape func(string) string, style tw.Renderer) error {
	escaped := func(cells []string) (safe []string) {
		for _, cell := range cells {
			safe = append(safe, escape(cell))
		}
		return safe
	}
	alignment := tw.CellAlignment{PerColumn: t.alignments()}
	writer := tablewriter.NewTable(output, tablewriter.WithRenderer(style), tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone), tablewriter.WithRowAutoWrap(tw.WrapNone),
		tablewriter.WithHeaderAlignmentConfig(alignment), tablewriter.WithRowAlignmentConfig(alignment))
	writer.Header(escaped(t.Header))
	for _, row := range t.Rows {
		if err := writer.Append(escaped(row)); err != nil {
			return err
		}
	}
	return writer.Render()
}

func (t Table) alignments() []tw.Align {
	alignments := make([]tw.Align, len(t.Header))
	for column := range alignments {
		alignments[column] = tw.AlignRight
		for _, row := range t.Rows {
			if cell := strings.TrimLeft(row[column], "+-"); cell != "" && (cell[0] < '0' || cell[0] > '9') {
				alignments[column] = tw.AlignLeft
			}
		}
	}
	return alignments
}

// Slug turns text into a short name that is safe for a file and a link.
func Slug(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	slug := strings.Join(words, "-")
	return slug[:min(len(slug), 80)]
}
