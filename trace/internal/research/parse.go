package research

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// mostRepeats bounds the requests that one row stands for.
const mostRepeats = 1 << 20

// operation is a word of Format.reads or Format.others.
type operation struct {
	word   string
	isRead bool
}

func operationsOf(words string, isRead bool) (operations []operation) {
	for word := range strings.FieldsSeq(words) {
		operations = append(operations, operation{word, isRead})
	}
	return operations
}

func (o operation) matches(cell []byte) bool {
	if o.word[len(o.word)-1] == '.' {
		cell = cell[:min(len(cell), len(o.word))]
	}
	return len(cell) == len(o.word) && strings.EqualFold(string(cell), o.word)
}

// chunk is whole lines or records of a file, and what they say.
type chunk struct {
	data    []byte
	records []record
	keys    []byte
	// lines counts those before the end, or before the failure.
	lines, checkpoints int
	failure            error
}

func (c *chunk) reset() {
	c.records, c.keys, c.lines, c.checkpoints, c.failure = c.records[:0], c.keys[:0], 0, 0, nil
}

func (l *Layout) parse(c *chunk) {
	c.reset()
	firstNUL := bytes.IndexByte(c.data, 0)
	for s := (lines.Splitter{Text: c.data, Delimiter: l.delimiter}); s.At < len(s.Text); c.lines = s.Lines {
		if c.failure = s.Next(); firstNUL >= 0 && firstNUL < s.At {
			c.failure = errors.New("binary data in a text file; it is corrupt, so copy it again")
		} else if c.failure == nil {
			c.failure = l.parseLine(c, s.Cells)
		}
		if c.failure != nil {
			return
		}
	}
}

func (l *Layout) parseLine(c *chunk, cells [][]byte) error {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 && (len(cells) > len(l.columns) || len(cells[0]) == 0 || l.ragged) {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return nil
	}
	cells[0] = bytes.TrimPrefix(cells[0], []byte("\ufeff")) // as files that were joined have
	switch extra := len(cells) - len(l.columns); {
	case len(cells) == 1 && l.checkpoint != "" && string(cells[0]) == l.checkpoint:
		c.checkpoints++
		return nil
	case l.header != nil && slices.EqualFunc(cells, l.header, func(cell []byte, name string) bool { return string(cell) == name }):
		return nil
	case extra > 0 && l.commasInKeys && l.delimiter == ',':
		cells = slices.Replace(cells, 1, extra+2, bytes.Join(cells[1:extra+2], []byte(",")))
	case l.ragged && len(cells) >= 3:
		cells = cells[:min(len(cells), len(l.columns))]
	case extra != 0:
		return fmt.Errorf("%d values where the first line has %d; the file may be cut short, or is not all %s", len(cells), len(l.columns), l.Name)
	}
	r := newRecord(c.lines)
	r.keyStart = len(c.keys)
	for i, cell := range cells {
		if err := l.take(c, &r, l.columns[i], cell); err != nil {
			return err
		}
	}
	if l.ragged && r.skipped == nil && (r.size == rows.Absent || len(cells) == len(l.columns)-1) {
		return errors.New("a read needs the object's size, and both ends of any range; the file may be cut short")
	}
	r.keyEnd = len(c.keys)
	c.records = append(c.records, r)
	return nil
}

func (l *Layout) take(c *chunk, r *record, from column, cell []byte) (err error) {
	switch from.role {
	case unusedText:
		return nil
	case timeRole:
		r.time, err = l.time(cell)
		return err
	case opRole:
		return l.takeOperation(r, from, cell)
	case objectRole, blockRole:
		if len(cell) == 0 {
			return fmt.Errorf("%s is empty; correct or remove the row", from.name)
		} else if len(c.keys) > r.keyStart {
			c.keys = append(c.keys, '/')
		}
		if c.keys = append(c.keys, text.FromCell(cell)...); from.role == objectRole {
			return nil
		}
	}
	number, isPlain := field.PlainInteger(cell)
	if !isPlain {
		if mayLack := from.role >= ttlRole || from.role == unusedNumber; mayLack && (len(cell) == 0 || string(cell) == "-") {
			return nil
		}
		if number, err = l.otherNumber(from, cell); err != nil {
			return err
		}
	}
	return r.set(from, number)
}

// otherNumber reads what is not plain digits. In some fields a negative number stands for none.
func (l *Layout) otherNumber(from column, cell []byte) (int64, error) {
	number, err := l.notation.Parse(field.Size, cell)
	if ambiguity, is := errors.AsType[field.Ambiguity](err); is {
		return 0, ambiguity
	}
	isRounded := bytes.ContainsAny(cell, "eE") && from.role == blockRole
	if err != nil || number == rows.Absent || isRounded || number < 0 && slices.Contains([]role{sizeRole, countRole, headersRole}, from.role) {
		return 0, fmt.Errorf("%s is %s, where %s has a whole number; correct or remove the row, or check the format", from.name, text.Excerpt(cell), l.Name)
	}
	return number, nil
}

func (r *record) set(from column, number int64) error {
	switch from.role {
	case blockRole:
		r.block = uint64(number)
	case sizeRole:
		r.size = number
	case wholeRole:
		if number > 0 {
			r.size = number
		}
	case lengthRole:
		r.length = max(number, 0)
	case headersRole:
		r.headers = number
	case offsetRole:
		r.offset = max(number, 0)
	case lastRole:
		if r.size > 0 {
			number = min(number, r.size-1)
		}
		r.length = max(max(number, -1)-r.offset+1, 0)
	case countRole:
		if r.count = number; number > mostRepeats {
			return fmt.Errorf("%s is %d, and the limit is %s; correct or remove the row, or check the format", from.name, number, units.FormatCount(mostRepeats))
		}
	case ttlRole:
		r.ttl = max(number, 0)
	case hitRole:
		switch number {
		case 0:
			r.traits = rows.LoggedMiss
		case 1:
			r.traits = rows.LoggedHit
		}
	}
	return nil
}

// takeOperation skips one that it does not know, so long as it looks like one.
func (l *Layout) takeOperation(r *record, from column, cell []byte) error {
	for _, known := range l.operations {
		if known.matches(cell) {
			if !known.isRead {
				r.skipped = cell
			}
			return nil
		}
	}
	if len(cell) == 0 || len(cell) > 40 || len(cell) > 2 && ((cell[0]|0x20)-'a' >= 26 || bytes.ContainsAny(cell, ":/ ")) {
		return fmt.Errorf("%s is %s, which is no operation of %s; correct or remove the row, or check the format", from.name, text.Excerpt(cell), l.Name)
	}
	if r.isStrange = true; !l.onlyReads {
		r.skipped = cell
	}
	return nil
}

func (l *Layout) time(cell []byte) (int64, error) {
	switch l.notation.Unit {
	case windowsTicks:
		const ticksTo1970 = 11644473600e7
		if ticks, ok := field.PlainInteger(cell); ok {
			return (ticks - ticksTo1970) / 10, nil
		}
	case calendar:
		if date, err := time.Parse("20060102150405", string(cell)); err == nil {
			return date.UnixMicro(), nil
		}
	default:
		if len(cell) > 0 {
			return l.notation.Time(cell)
		}
	}
	return 0, fmt.Errorf("the time is %s, where %s has %s; correct or remove the row, or check the format", text.Excerpt(cell), l.Name, l.notation.Unit)
}
