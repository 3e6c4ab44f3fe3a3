// Package table reads and writes traces as delimited text.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// Layout is how the lines of a table are to be read.
type Layout struct {
	Header
	fields []field.Field
	// needed is the cells that a row must have: all but nameless ones at the end.
	needed   int
	notation field.Notation
}

// Description says what the table was taken for.
func (l *Layout) Description() string {
	switch {
	case len(l.fields) == 1 && l.Names == nil:
		return "one key a line"
	case l.Names == nil:
		return "time id size" + l.notation.Assumption()
	}
	return l.Kind() + l.notation.Assumption()
}

// OneKeyALine is the layout of a bare list of objects.
func OneKeyALine() *Layout {
	return &Layout{Header: Header{Delimiter: lines.WholeLine}, fields: []field.Field{field.Object}, needed: 1}
}

// Headed is the layout of a table with a header.
func Headed(header *Header, mapping map[string]string, notation field.Notation) (*Layout, error) {
	fields, err := field.Match(header.Names, mapping)
	if err != nil && len(mapping) == 0 && slices.ContainsFunc(header.Names, func(name string) bool { return columnNumber(name) > 0 }) {
		return nil, Misfit{Text: []byte(strings.Join(header.Names, string(header.Delimiter))), Number: header.Lines} // a row, with a word that is known
	} else if err != nil {
		return nil, fmt.Errorf("line %d: %w", header.Lines, err)
	}
	layout := &Layout{*header, fields, len(fields), notation}
	for layout.needed > 1 && header.Names[layout.needed-1] == "" {
		layout.needed--
	}
	layout.learn()
	return layout, nil
}

func (l *Layout) learn() {
	for i, f := range l.fields {
		if f.IsNumber() {
			for _, cell := range l.Column(i) {
				l.notation.Learn(f, cell)
			}
		}
	}
	l.DefaultMark(&l.notation)
	if i := slices.Index(l.fields, field.Time); i >= 0 {
		name, times := "", append(l.Column(i), nil)
		if l.Names != nil {
			name = l.Names[i]
		}
		l.notation.SettleUnit(name, times[0])
	}
}

// Headless is the layout of `time id size` or of one key a line, whichever the first lines
// plainly are. There must be some. With isNamed, anything may follow the size.
func Headless(sample []lines.Line, mapping map[string]string, notation field.Notation, isNamed bool) (*Layout, error) {
	split := func(line lines.Line) (byte, []string) {
		delimiter := likeliestDelimiter(line.Text, func(string) bool { return false })
		return delimiter, lines.Split(line.Text, delimiter)
	}
	firstDelimiter, first := split(sample[0])
	if len(mapping) > 0 {
		return Headed(&Header{Delimiter: firstDelimiter, Names: first, Bytes: sample[0].End, Lines: sample[0].Number, Rows: sample[1:]}, mapping, notation)
	}
	for i, line := range sample[:min(len(sample), mostTitles+1)] {
		delimiter, cells := split(line)
		if !isTimeIDSize(cells) || len(cells) > 3 && delimiter != lines.Spaces && delimiter != '\t' {
			continue
		}
		layout := &Layout{Header{Delimiter: delimiter, Titles: i, Rows: sample[i:]}, slices.Repeat([]field.Field{field.Ignored}, len(cells)), len(cells), notation}
		if slices.ContainsFunc(sample[:i], func(title lines.Line) bool { return !isTitle(title.Text, delimiter, len(cells)) }) {
			break
		} else if i > 0 {
			layout.Bytes, layout.Lines = sample[i-1].End, sample[i-1].Number
		}
		copy(layout.fields, []field.Field{field.Time, field.Object, field.Size})
		if layout.learn(); len(cells) > 3 && !isNamed && !layout.hasOnlyFeatures() {
			return nil, Misfit(line)
		}
		return layout, nil
	}
	for _, line := range sample {
		if _, cells := split(line); len(cells) > 1 || !isKey(line.Text) {
			return nil, Misfit(line)
		}
	}
	layout := OneKeyALine()
	layout.Delimiter = ','
	return layout, nil
}

// Misfit is the error for a line that is not a header, `time id size` or a key.
type Misfit lines.Line

func (m Misfit) Error() string { return fmt.Sprintf("line %d fits no format", m.Number) }

// hasOnlyFeatures reports whether the further columns are numbers, and the times in order but for a few.
// Other tables and logs may start with three such values too.
func (l *Layout) hasOnlyFeatures() bool {
	for column := 3; column < len(l.fields); column++ {
		for _, cell := range l.Column(column) {
			if _, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64); err != nil {
				return false
			}
		}
	}
	steps, last := 0, int64(math.MinInt64)
	for _, cell := range l.Column(0) {
		time, _ := l.notation.Time(cell)
		if time < last {
			steps++
		}
		last = time
	}
	return 20*steps < len(l.Rows)
}

// isTitle tells a title from a bad first row, or a header of unknown names.
func isTitle(line []byte, delimiter byte, width int) bool {
	cells := lines.Split(line, delimiter)
	filled := countFunc(cells, func(cell string) bool { return cell != "" }) // a spreadsheet pads a title to the table's width
	if line[0] == '#' {
		return filled != width || cells[0] == "#" || !isTimeIDSize([]string{"0", cells[1], cells[2]}) // else it is a cell like #DIV/0!
	}
	return line[0]-'0' > 9 && (len(cells) != width || filled <= 1)
}

// isKey turns away markup, prose in scripts that have no spaces, and rows of other delimiters.
func isKey(line []byte) bool {
	line = bytes.TrimSpace(line)
	return !bytes.ContainsAny(line[:1], "{[<#`") && !bytes.ContainsAny(line, " \u00a0。，") &&
		bytes.Count(line, []byte("|")) < 4 && len(bytes.Trim(line, "*=-")) > 0
}

func isTimeIDSize(cells []string) bool {
	isValue := func(f field.Field, cell string) bool {
		var ambiguity field.Ambiguity
		_, err := new(field.Notation).Parse(f, []byte(cell))
		return cell != "" && (err == nil || errors.As(err, &ambiguity))
	}
	return len(cells) >= 3 && isValue(field.Time, cells[0]) && isValue(field.Size, cells[2])
}
