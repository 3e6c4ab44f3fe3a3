package research

import (
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// role is what a field is to a request.
type role uint8

const (
	// unusedNumber and unusedText are only evidence of the format.
	unusedNumber role = iota
	unusedText
	timeRole
	// The object is all the fields of these two roles. A block is a number.
	objectRole
	blockRole
	// sizeRole is the object's bytes, where 0 is a read of nothing; wholeRole is the same, where it may be unknown.
	sizeRole
	wholeRole
	lengthRole
	headersRole
	offsetRole
	lastRole
	opRole
	countRole
	ttlRole
	hitRole
)

var roleNames = []string{"", "text", "time", "object", "block", "size", "whole", "length", "headers", "offset", "last", "op", "count", "ttl", "hit"}

// mappedAs is what --columns calls a role.
var mappedAs = map[role]string{
	timeRole: "time", objectRole: "object", blockRole: "object", sizeRole: "size", wholeRole: "size",
	lengthRole: "length", offsetRole: "offset", opRole: "method", ttlRole: "max_age", hitRole: "cache",
}

type column struct {
	name string
	role role
}

func columnsOf(layout string) (columns []column) {
	for word := range strings.FieldsSeq(layout) {
		name, roleName, _ := strings.Cut(word, ":")
		columns = append(columns, column{name, role(slices.Index(roleNames, roleName))})
	}
	return columns
}

// Layout is how one file's lines are to be read.
type Layout struct {
	*Format
	columns   []column
	delimiter byte
	// header is the first line's cells, if they are names.
	header   []string
	notation field.Notation
	// above is the lines before the table.
	above      lines.Line
	operations []operation
}

// Sample is the start of a file, and what the user has said of it.
type Sample struct {
	Lines    []lines.Line
	Columns  map[string]string
	Notation field.Notation
}

const (
	// evidenceLines is how many lines must fit a format.
	evidenceLines = 200
	// longestFirstLine is far more than any of them has, and saves trying each on some other file's.
	longestFirstLine = 16 << 10
)

// candidates lists the ways that a file could be of this format, going by a header, which may be under
// a title, or else by its first line that is no comment.
func (f *Format) candidates(sample Sample) (layouts []*Layout) {
	notation := field.Notation{Unit: sample.Notation.Unit, Decimal: sample.Notation.Decimal}
	var above lines.Line
	isTop := true
	for _, line := range sample.Lines[:min(len(sample.Lines), 30)] {
		if len(line.Text) > longestFirstLine {
			break
		}
		text, isComment := strings.CutPrefix(string(line.Text), "#")
		if !isTop && strings.ContainsAny(text, "0123456789") {
			continue
		}
		for _, delimiter := range []byte{',', '\t', ';', lines.Spaces} {
			cells := lines.Split([]byte(text), delimiter)
			for len(cells) > 1 && cells[len(cells)-1] == "" {
				cells = cells[:len(cells)-1]
			}
			for _, layout := range f.layouts {
				l := &Layout{Format: f, columns: columnsOf(layout), delimiter: delimiter, notation: notation, above: above}
				if l.takeHeader(cells) {
					l.above = line
					return []*Layout{l.complete(sample)}
				} else if isTop && !isComment && l.takeWidth(len(cells)) {
					layouts = append(layouts, l.complete(sample))
				}
			}
		}
		isRow := func(l *Layout) bool { return l.try(Sample{Lines: []lines.Line{line}}).failed == 0 }
		if above, isTop = line, isTop && isComment; slices.ContainsFunc(layouts, isRow) {
			break
		}
	}
	return layouts
}

// takeHeader orders the columns as the cells do, if those name all that a request needs.
func (l *Layout) takeHeader(cells []string) bool {
	if len(l.columns) < 3 || len(cells) < 3 {
		return false
	}
	named := make([]column, len(cells))
	for i, cell := range cells {
		named[i] = column{cell, unusedText}
	}
	for _, c := range l.columns {
		at := slices.IndexFunc(cells, func(cell string) bool { return field.SameName(cell, c.name) })
		if at >= 0 && c.role != unusedNumber {
			named[at] = c
		} else if at < 0 && c.role > unusedText && c.role != ttlRole && c.role != hitRole {
			return false
		}
	}
	l.columns, l.header = named, cells
	return true
}

// takeWidth allows for fields that the publisher has added at the end, and for unused ones left off.
func (l *Layout) takeWidth(width int) bool {
	if l.ragged {
		return width >= 3
	}
	for len(l.columns) < width && len(l.columns) > 1 {
		l.columns = append(l.columns, column{"", unusedText})
	}
	if width > len(l.columns) || slices.ContainsFunc(l.columns[width:], func(c column) bool { return c.role > unusedText && c.role < hitRole }) {
		return false
	}
	l.columns = l.columns[:width]
	return true
}

// startsInUnixSeconds catches times that someone has converted. The traces in ms last a week, so they
// have no such number, whether they count from their start or from 1970.
func (l *Layout) startsInUnixSeconds(sample Sample) bool {
	at := slices.IndexFunc(l.columns, func(c column) bool { return c.role == timeRole })
	for _, line := range sample.Lines[:min(len(sample.Lines), 30)] {
		if cells := lines.Split(line.Text, l.delimiter); at >= 0 && at < len(cells) {
			if whole, digits := field.LeadingInteger([]byte(cells[at])); digits > 0 {
				return whole >= 1e9 && whole < 42e8
			}
		}
	}
	return false
}

func (l *Layout) complete(sample Sample) *Layout {
	if l.notation.Unit == "" {
		if l.notation.Unit = l.unit; l.unit == "" {
			l.notation.Unit = field.Seconds
		} else if l.unit == field.Milliseconds && l.startsInUnixSeconds(sample) {
			l.notation.Unit = field.Seconds
		}
	}
	if l.commasInKeys && l.header == nil && l.delimiter == ',' {
		l.columns = l.columns[:min(len(l.columns), len(columnsOf(l.layouts[0])))]
	}
	if at := slices.IndexFunc(l.columns, func(c column) bool { return c.role == timeRole }); at >= 0 && l.delimiter != ',' {
		for _, line := range sample.Lines[:min(len(sample.Lines), 10)] {
			if cells := lines.Split(line.Text, l.delimiter); at < len(cells) && strings.Contains(cells[at], ",") {
				l.notation.Learn(field.Time, []byte(cells[at]))
			}
		}
	}
	if l.notation.Decimal == 0 && l.delimiter != ';' {
		l.notation.Decimal = field.Point
	}
	l.operations = append(operationsOf(l.reads, true), operationsOf(l.others, false)...)
	return l
}

// trial is how the first lines fare under a layout.
type trial struct {
	chunk
	tried, failed, strange int
}

func (l *Layout) try(sample Sample) (t trial) {
	for _, line := range sample.Lines[:min(len(sample.Lines), evidenceLines)] {
		if line.Number <= l.above.Number {
			continue
		}
		before := len(t.records)
		s := lines.Splitter{Text: append(slices.Clip(line.Text), '\n'), Delimiter: l.delimiter}
		if t.tried++; s.Next() != nil || l.parseLine(&t.chunk, s.Cells) != nil {
			if t.failed++; t.failed == t.tried && t.tried > 3 {
				break
			}
		} else if len(t.records) > before && t.records[before].isStrange {
			t.strange++
		}
	}
	return t
}

// fits lets a few lines be bad, so that they are reported as this format's.
func (t *trial) fits() bool { return t.tried > 0 && t.failed+t.strange <= (t.tried+6)/10 }

// Recognise reports whether the first lines are plainly of this format.
func (f *Format) Recognise(sample Sample) bool {
	return slices.ContainsFunc(f.candidates(sample), func(l *Layout) bool {
		if l.checkMapping(sample.Columns) != nil || l.header == nil && f.signature == nil && f.checkpoint == "" {
			return false
		}
		switch t := l.try(sample); {
		case l.header != nil:
			return 2*t.strange <= t.tried
		case f.checkpoint != "":
			return t.failed == 0 && t.checkpoints > 0 && len(t.records) > t.checkpoints
		default:
			return t.fits() && f.signature(t.records)
		}
	})
}

// Layout works out how to read a file that is said to be of this format.
func (f *Format) Layout(sample Sample) (*Layout, error) {
	var best *Layout
	most := -1
	for _, l := range f.candidates(sample) {
		if t := l.try(sample); t.tried-t.failed-t.strange > most {
			best, most = l, t.tried-t.failed-t.strange
		}
	}
	if best == nil {
		var names []string
		for _, c := range columnsOf(f.layouts[len(f.layouts)-1]) {
			names = append(names, c.name)
		}
		return nil, fmt.Errorf("line %d does not have the fields of %s, which are %s; check --input-format", sample.Lines[0].Number, f.Name, strings.Join(names, ", "))
	}
	return best, best.checkMapping(sample.Columns)
}

// checkMapping accepts --columns that say only what the format does.
func (l *Layout) checkMapping(mapping map[string]string) error {
	for as, name := range mapping {
		if !slices.ContainsFunc(l.columns, func(c column) bool { return mappedAs[c.role] == as && field.SameName(c.name, name) }) {
			return fmt.Errorf("the fields of %s are fixed; leave --columns out, or give --input-format csv", l.Name)
		}
	}
	return nil
}
