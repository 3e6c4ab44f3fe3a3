package field

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
)

// DateOrder says what a date like 01/02/2024 starts with.
type DateOrder string

// The orders. The empty one is not known.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// date is a date as it was written.
type date struct {
	year, month, day int
	// unordered is set where month and day may be the other way round.
	unordered bool
	dotted    bool
	// clock is microseconds from midnight UTC.
	clock int64
}

// scanner reads a date from left to right.
type scanner struct{ rest []byte }

func (s *scanner) number() (value, digits int) {
	for ; digits < len(s.rest) && s.rest[digits]-'0' <= 9 && digits < 9; digits++ {
		value = value*10 + int(s.rest[digits]-'0')
	}
	s.rest = s.rest[digits:]
	return value, digits
}

func (s *scanner) word() []byte {
	letters := 0
	for letters < len(s.rest) && s.rest[letters]|0x20-'a' < 26 {
		letters++
	}
	word := s.rest[:letters]
	s.rest = s.rest[letters:]
	return word
}

// skip passes any of the given characters, and returns the first, or 0.
func (s *scanner) skip(characters string) (first byte) {
	for ; len(s.rest) > 0 && strings.IndexByte(characters, s.rest[0]) >= 0; s.rest = s.rest[1:] {
		if first == 0 {
			first = s.rest[0]
		}
	}
	return first
}

// take passes a word, in either case.
func (s *scanner) take(word string) bool {
	if len(s.rest) < len(word) || !strings.EqualFold(string(s.rest[:len(word)]), word) {
		return false
	}
	s.rest = s.rest[len(word):]
	return true
}

// part reads a number, or a month's name as one with no digits.
func (s *scanner) part() (value, digits int) {
	if value, digits = s.number(); digits > 0 {
		return value, digits
	}
	word := s.word()
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(string(word), name[:len(word)]) {
			return int(month), 0
		}
	}
	return -1, 0
}

// scanDate reads three parts of a date in any usual order, then a clock and a zone.
func scanDate(text []byte) (d date, ok bool) {
	if len(text) > 2 && text[0] == '[' && text[len(text)-1] == ']' {
		text = text[1 : len(text)-1]
	}
	s := scanner{text}
	first, firstDigits := s.part()
	separator := s.skip("-/. ")
	second, secondDigits := s.part()
	again := s.skip("-/., ")
	third, thirdDigits := s.number()
	named := firstDigits == 0 || secondDigits == 0
	switch {
	case first < 0 || second < 0 || separator == 0 || secondDigits > 2 || !named && (again != separator || separator == ' '):
		return d, false
	case firstDigits == 4 && thirdDigits <= 2:
		d = date{year: first, month: second, day: third}
	case firstDigits > 2 || thirdDigits != 4 && thirdDigits != 2:
		return d, false
	case secondDigits == 0:
		d = date{year: third, month: second, day: first}
	default:
		d = date{year: third, month: first, day: second, unordered: !named, dotted: separator == '.'}
	}
	if firstDigits != 4 && thirdDigits == 2 {
		d.year = 1970 + (d.year+30)%100
	}
	if s.skip("Tt :,@_"); len(s.rest) > 0 {
		if d.clock, ok = s.clock(); !ok {
			return d, false
		}
		offset, ok := s.zone()
		d.clock -= offset
		return d, ok
	}
	return d, true
}

func (s *scanner) clock() (microseconds int64, ok bool) {
	hour, hourDigits := s.number()
	if hourDigits == 0 || s.skip(":") == 0 {
		return 0, false
	}
	minute, digits := s.number()
	var second int
	var billionths int64
	if digits == 2 && s.skip(":") != 0 {
		if second, digits = s.number(); s.skip(".,") != 0 {
			billionths, s.rest = fraction(s.rest)
		}
	}
	s.skip(" ")
	s.take("\u202f") // the narrow space that some systems put before AM
	if afternoon := s.take("pm"); afternoon || s.take("am") {
		if hour > 12 {
			return 0, false
		}
		if hour %= 12; afternoon {
			hour += 12
		}
	}
	return int64(hour*3600+minute*60+second)*1e6 + (billionths+500)/1000, digits == 2 && hour < 24 && minute < 60 && second <= 60
}

// zone reads the rest. A name alone must be UTC's, as the others are not unique.
func (s *scanner) zone() (microseconds int64, ok bool) {
	s.skip(" ")
	_ = s.take("z") || s.take("utc") || s.take("gmt")
	sign := s.skip("+-")
	if sign == 0 {
		return 0, len(s.rest) == 0
	}
	hours, digits := s.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if s.skip(":") != 0 {
		minutes, _ = s.number()
	}
	if microseconds = int64(hours*60+minutes) * 60e6; sign == '-' {
		microseconds = -microseconds
	}
	s.skip(" ")
	s.word()
	return microseconds, digits > 0 && hours < 24 && minutes < 60 && len(s.rest) == 0
}

// order returns the only order in which the date exists, if there is one.
func (d date) order() DateOrder {
	switch {
	case !d.unordered:
	case d.day > 12:
		return MonthFirst
	case d.month > 12 || d.dotted:
		return DayFirst
	}
	return ""
}

func (d date) microseconds(typed []byte, order DateOrder) (int64, error) {
	if d.unordered && order == "" && d.day != d.month {
		if order = d.order(); order == "" {
			return 0, Ambiguity(fmt.Sprintf("time is %s, where either the day or the month may come first; give --date-order dmy or mdy", text.Excerpt(typed)))
		}
	}
	if d.unordered && order == DayFirst {
		d.day, d.month = d.month, d.day
	}
	midnight := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	if d.month < 1 || d.month > 12 || midnight.Day() != d.day {
		return 0, fmt.Errorf("time is %s, and there is no such day; correct it, or see --date-order", text.Excerpt(typed))
	}
	return midnight.UnixMicro() + d.clock, nil
}

// spelledOut reads the rarer forms: with a weekday, or with no separators.
func spelledOut(text []byte) (microseconds int64, ok bool) {
	for _, layout := range []string{
		"Mon, 2 Jan 2006 15:04:05 GMT", "Mon, 2 Jan 2006 15:04:05 UTC", "Mon, 2 Jan 2006 15:04:05 -0700",
		time.ANSIC, time.RubyDate, "Mon Jan _2 15:04:05 UTC 2006", "20060102T150405Z0700", "20060102T150405",
	} {
		if parsed, err := time.Parse(layout, string(text)); err == nil {
			return parsed.UnixMicro(), true
		}
	}
	return 0, false
}

// IsClock reports whether text is a time of day with no date.
func IsClock(text []byte) bool { return bytes.IndexByte(text[:min(len(text), 3)], ':') > 0 }
