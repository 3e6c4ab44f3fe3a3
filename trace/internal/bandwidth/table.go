package bandwidth

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
)

// delimiter parts the cells of a line.
type delimiter rune

// spaces stands for any run of spaces and tabs.
const spaces delimiter = ' '

// Commas come last, because elsewhere they may be decimal marks.
var delimiters = []delimiter{'\t', ';', '|', spaces, ','}

var errQuote = errors.New(`a quote is out of place or never closed; write a quote inside a quoted value as ""`)

func (d delimiter) split(text string) (cells []string, err error) {
	switch {
	case strings.Contains(text, `"`):
		reader := csv.NewReader(strings.NewReader(strings.TrimRight(text, " ")))
		reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = rune(d), d != '\t', true
		if cells, err = reader.Read(); err != nil {
			return nil, errQuote
		}
	case d == spaces:
		return strings.Fields(text), nil
	default:
		cells = strings.Split(text, string(d))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells, nil
}

// filled splits a line, without the empty cells that spreadsheets leave at its end.
func (d delimiter) filled(text string) ([]string, error) {
	cells, err := d.split(text)
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, err
}

// layout is how the lines of a table are to be read.
type layout struct {
	header
	delimiter delimiter
	notation  notation
	// headerCells is nil for Pensieve's two bare columns.
	headerCells []string
	firstLine   int
}

// detectTable looks for a header, which may be under a title, or for two bare columns.
func detectTable(opening []line) (l layout, found bool, err error) {
	const maxTitleLines = 20
	titleLines := 0
	for i, next := range opening {
		if l, found, err = headerLayout(next); err != nil {
			return l, true, fmt.Errorf("line %d: %w", next.number, err)
		}
		if !found && titleLines == 0 {
			l, found = pensieveLayout(next)
		}
		if found {
			l.notation = l.notationIn(opening[i:])
			return l, true, nil
		}
		if !next.isComment() && strings.Trim(next.text, ",; \t") != "" {
			titleLines++
		}
		if titleLines > maxTitleLines || isSabre(next.text) {
			break
		}
	}
	return layout{}, false, nil
}

func headerLayout(first line) (layout, bool, error) {
	for _, d := range []delimiter{'\t', ';', '|', ',', spaces} {
		cells, _ := d.filled(strings.TrimLeft(first.text, "# "))
		h, found, err := parseHeader(cells)
		// A sentence about time and bandwidth is no header.
		isProse := (d == spaces || first.isComment()) && h.hasUnusedColumns()
		if found && !isProse {
			return layout{header: h, delimiter: d, headerCells: cells, firstLine: first.number + 1}, true, err
		}
	}
	return layout{}, false, nil
}

func pensieveLayout(first line) (layout, bool) {
	for _, d := range delimiters {
		cells, _ := d.filled(first.text)
		if len(cells) != 2 || !isNumber(cells[0]) || !isNumber(cells[1]) {
			continue
		}
		if d == '\t' && !strings.Contains(first.text, `"`) {
			d = spaces
		}
		return layout{header: header{columns: [roles]int{0, 1, absent}, width: 2}, delimiter: d, firstLine: first.number}, true
	}
	return layout{}, false
}

func (l layout) notationIn(lines []line) notation {
	if l.delimiter == ',' && !slices.ContainsFunc(lines, func(next line) bool { return strings.Contains(next.text, `"`) }) {
		return decimalPoint
	}
	for _, next := range lines {
		cells, _ := l.delimiter.split(next.text)
		for _, column := range l.columns[:flowRole] {
			if column < len(cells) && !next.isComment() && notationOf(cells[column]) != unsettled {
				return notationOf(cells[column])
			}
		}
	}
	return unsettled
}

func readTable(ctx context.Context, input io.Reader, l layout, given Units) (File, error) {
	units := l.stated.or(given).or(modelUnits)
	description := "CSV in " + units.String()
	if l.headerCells == nil {
		units = given.or(pensieveUnits)
		if description = "two columns in " + units.String(); units != given {
			description += " (if not, give --time-unit and --rate-unit)"
		}
	}
	rows := collector{unusedColumns: l.hasUnusedColumns()}
	var unfinished line // a row whose quoted value goes on in the next line
	err := eachLine(ctx, input, func(next line) error {
		if unfinished.text != "" {
			next, unfinished = line{unfinished.number, unfinished.text + " " + next.text}, line{}
		}
		switch {
		case next.number < l.firstLine, next.isComment() && l.columns[flowRole] != 0:
			return nil
		case strings.Count(next.text, `"`)%2 == 0:
			return l.readRow(next.text, units, &rows)
		case len(next.text) > 16<<10:
			return fmt.Errorf("from line %d on, %w", next.number, errQuote)
		}
		unfinished = next
		return nil
	})
	if err != nil {
		return File{}, err
	}
	if unfinished.text != "" {
		return File{}, fmt.Errorf("line %d: %w", unfinished.number, errQuote)
	}
	flows, err := rows.finish()
	return File{flows, description}, err
}

func (l layout) readRow(typed string, units Units, rows *collector) error {
	cells, err := l.delimiter.filled(typed)
	switch {
	case err != nil:
		return err
	case len(cells) == 0, slices.Equal(cells, l.headerCells):
		return nil
	case len(cells) > l.width:
		return fmt.Errorf("%s has more than the table's %d columns; correct or remove the row", text.Excerpt([]byte(typed)), l.width)
	}
	cells = append(cells, make([]string, l.width-len(cells))...)
	var row [roles]string
	for r, column := range l.columns[:flowRole] {
		if l.notation.ambiguous(cells[column], l.delimiter) {
			return fmt.Errorf("%s could have a decimal mark or a mark for thousands; write numbers like 1500 and 1.5", text.Excerpt([]byte(cells[column])))
		}
		row[r] = l.notation.plain(cells[column])
	}
	if column := l.columns[flowRole]; column != absent {
		if row[flowRole] = string(text.FromCell([]byte(cells[column]))); row[flowRole] == "" {
			return errNoFlow
		}
	}
	return rows.addText(row, units)
}
