package table

import (
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// plainRows holds some rows of only numbers, as most research traces have, by column.
type plainRows [8][256]int64

// addPlainRows is a short cut for such rows. It reports whether there were any.
func (l *Layout) addPlainRows(c *chunk, s *lines.Splitter, keys []*rows.Keys, numbers []*[]int64) bool {
	count := 0
	for ; len(l.fields) <= len(c.plain) && count < len(c.plain[0]); count++ {
		length := l.readPlainRow(s.Text[s.At:], &c.plain, uint8(count))
		if length == 0 {
			break
		}
		c.rowLines = append(c.rowLines, int32(s.Lines))
		s.At, s.Lines = s.At+length, s.Lines+1
	}
	for i := 0; count > 0 && i < len(l.fields); i++ {
		if numbers[i] != nil {
			*numbers[i] = append(*numbers[i], c.plain[i][:count]...)
		} else if keys[i] != nil {
			keys[i].AddNumbers(c.plain[i][:count])
		}
	}
	return count > 0
}

// readPlainRow returns the bytes of the first line of text, or 0 if it is not plain.
func (l *Layout) readPlainRow(text []byte, into *plainRows, row uint8) (at int) {
	for i, f := range l.fields {
		value, length := field.LeadingInteger(text[at:])
		if length == 0 || text[at] == '0' && length > 1 {
			return 0
		} else if f == field.Time {
			if value, length = l.notation.LeadingTime(value, length, text[at:]); length == 0 {
				return 0
			}
		}
		into[i][row], at = value, at+length+1
		if i < len(l.fields)-1 && text[at-1] != l.Delimiter {
			return 0
		}
	}
	if text[at-1] == '\r' {
		at++
	}
	if text[at-1] != '\n' {
		return 0
	}
	return at
}
