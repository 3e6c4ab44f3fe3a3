package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// mostTitles is how many lines may stand above a table.
const mostTitles = 30

// Header is the top of a table, down to its first row.
type Header struct {
	Delimiter byte
	// Names is nil if the table has no header.
	Names []string
	// Bytes and Lines are how much comes before the first row.
	Bytes, Lines int
	// Titles counts the lines of text above the table.
	Titles int
	// Rows are the first lines of the table.
	Rows       []lines.Line
	known      int // of Names
	isNumbered bool
}

// FindHeader returns the line among the first few that names the most columns,
// or else a first line that is named only by a mapping. It returns nil if there is none.
func FindHeader(sample []lines.Line, mapping map[string]string, known func(name string) bool) (found *Header) {
	isName := func(cell string) bool {
		for _, mapped := range mapping {
			if field.SameName(cell, mapped) {
				return true
			}
		}
		return len(cell) < 100 && cell != "" && !strings.ContainsAny(cell[:1], "/{") && known(cell)
	}
	most := 0
	for i, line := range sample[:min(len(sample), mostTitles+1)] {
		text := bytes.TrimLeft(line.Text, "# ")
		delimiter := likeliestDelimiter(text, isName)
		cells := lines.Split(text, delimiter)
		if isTimeIDSize(cells) {
			break
		}
		count := countFunc(cells, isName)
		// Further down, a lone known word is likelier a value or prose than a header.
		if count > most && (i == 0 || count > 1 || sample[i-1].Number < line.Number-1 && i < 3) && (delimiter != lines.Spaces || count > 1 || fits(cells, sample[i+1:])) {
			most, found = count, &Header{delimiter, cells, line.End, line.Number, i, sample[i+1:], count, false}
		}
		if found != nil && most > 1 && found.Delimiter != lines.Spaces && 2*most >= len(found.Names) {
			break
		}
	}
	return found
}

// IsCertain reports whether the header could not be a line of some log.
func (h *Header) IsCertain() bool {
	return h.Titles == 0 && h.known > 1 && h.Delimiter != lines.Spaces && !strings.Contains(h.Names[0], "{")
}

func fits(cells []string, rows []lines.Line) bool {
	return len(rows) > 0 && len(lines.Split(rows[0].Text, lines.Spaces)) == len(cells)
}

func countFunc[T any](values []T, holds func(T) bool) (count int) {
	for _, value := range values {
		if holds(value) {
			count++
		}
	}
	return count
}

func likeliestDelimiter(line []byte, isName func(string) bool) byte {
	best, most := byte(0), 0
	for _, candidate := range []byte{'\t', ';', ',', '|'} {
		cells := lines.Split(line, candidate)
		if candidate != ',' && isTimeIDSize(cells) {
			return candidate // any commas are decimal ones
		}
		if len(cells)-1 > most && (candidate != '|' || slices.ContainsFunc(cells, isName)) {
			best, most = candidate, len(cells)-1
		}
	}
	switch {
	case isTimeIDSize(lines.Split(line, lines.Spaces)) && !isTimeIDSize(lines.Split(line, best)):
		return lines.Spaces
	case most > 0:
		return best
	case bytes.ContainsRune(bytes.TrimSpace(line), ' ') && !isName(string(line)):
		return lines.Spaces
	}
	return ','
}

// Repeats reports whether a row is the header again, as in files that were joined.
func (h *Header) Repeats(cells [][]byte) bool {
	last := len(h.Names) - 1
	return last > 0 && !h.isNumbered && len(cells) > last && string(cells[last]) == h.Names[last] && string(cells[1]) == h.Names[1] &&
		field.Normalise(string(cells[0])) == field.Normalise(h.Names[0])
}

// Kind names the table by its delimiter.
func (h *Header) Kind() string {
	switch h.Delimiter {
	case '\t':
		return "TSV"
	case lines.Spaces:
		return "space-separated table"
	}
	return "CSV"
}

// Column returns the cells of the first rows in one column.
func (h *Header) Column(index int) (cells [][]byte) {
	for _, line := range h.Rows {
		if row := lines.Split(line.Text, h.Delimiter); index < len(row) && row[index] != "" {
			cells = append(cells, []byte(row[index]))
		}
	}
	return cells
}

// DefaultMark settles a notation that the first rows left open, where the delimiter can.
func (h *Header) DefaultMark(notation *field.Notation) {
	uses := func(mark string) bool {
		return slices.ContainsFunc(h.Rows, func(line lines.Line) bool { return bytes.Contains(line.Text, []byte(mark)) })
	}
	if notation.Decimal == 0 && (h.Delimiter == ',' || h.Delimiter == lines.Spaces || h.Delimiter != ';' && !uses(",")) {
		notation.Decimal = field.Point
	}
}
