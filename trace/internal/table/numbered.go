package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// columnNumber returns 0 for a name.
func columnNumber(mapped string) int {
	number, err := strconv.ParseUint(mapped, 10, 31)
	if err != nil {
		return 0
	}
	return int(number)
}

// IsNumbered reports whether a mapping counts columns rather than names them. A first row of 0, 1, 2 and so on is
// the header that pandas gives a table without one, and its numbers are names.
func IsNumbered(sample []lines.Line, mapping map[string]string) bool {
	if !slices.ContainsFunc(slices.Collect(maps.Values(mapping)), func(mapped string) bool { return columnNumber(mapped) > 0 }) {
		return false
	}
	cells := lines.Split(sample[0].Text, likeliestDelimiter(sample[0].Text, func(string) bool { return true }))
	for i, cell := range slices.DeleteFunc(cells, func(cell string) bool { return cell == "" }) {
		if cell != strconv.Itoa(i) {
			return true
		}
	}
	return false
}

// Numbered returns a header that names the mapped columns by their numbers, from 1. Comments above the table are
// passed over, and so is a first row that has words where the next has numbers; its other names count.
func Numbered(sample []lines.Line, mapping map[string]string) (*Header, error) {
	first := max(0, slices.IndexFunc(sample, func(line lines.Line) bool { return line.Text[0] != '#' }))
	h := &Header{Delimiter: widestDelimiter(sample[first:]), isNumbered: true}
	for _, line := range sample[first:] {
		h.Names = append(h.Names, make([]string, max(0, len(lines.Split(line.Text, h.Delimiter))-len(h.Names)))...)
	}
	if cells := lines.Split(sample[first].Text, h.Delimiter); len(sample) > first+1 && isHeaderOf(cells, lines.Split(sample[first+1].Text, h.Delimiter), mapping) {
		copy(h.Names, cells)
		first++
	}
	if h.Rows = sample[first:]; first > 0 {
		h.Bytes, h.Lines = sample[first-1].End, sample[first-1].Number
	}
	for _, column := range slices.Sorted(maps.Keys(mapping)) {
		switch number := columnNumber(mapping[column]); {
		case number > len(h.Names) || mapping[column] == "0":
			return nil, fmt.Errorf("--columns has %s=%s, and the columns of line %d count from 1 to %d", column, mapping[column], sample[first].Number, len(h.Names))
		case number > 0:
			h.Names[number-1] = mapping[column]
		}
	}
	return h, nil
}

// widestDelimiter prefers any mark that every one of the first lines has to spaces, which values may hold.
func widestDelimiter(rows []lines.Line) byte {
	rows = rows[:min(len(rows), 20)]
	for _, delimiter := range []byte{'\t', '|', ';', ','} {
		width := len(lines.Split(rows[0].Text, delimiter))
		isEven := !slices.ContainsFunc(rows, func(line lines.Line) bool { return len(lines.Split(line.Text, delimiter)) != width })
		if width > 1 && isEven && (delimiter == '\t' || 2*width > len(lines.Split(rows[0].Text, lines.Spaces))) {
			return delimiter
		}
	}
	return likeliestDelimiter(rows[0].Text, func(string) bool { return true })
}

func isHeaderOf(cells, next []string, mapping map[string]string) bool {
	for column, mapped := range mapping {
		i := columnNumber(mapped) - 1
		if i < 0 || i >= min(len(cells), len(next)) {
			continue
		}
		hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
		if isText := column != "status" && !field.Named(column).IsNumber(); isText && field.Named(cells[i]) == field.Object && column == "object" ||
			!isText && len(cells[i]) > 1 && !hasDigit(cells[i]) && hasDigit(next[i]) {
			return true
		}
	}
	return false
}
