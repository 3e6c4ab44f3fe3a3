package field

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Unit is what a time that is a bare number counts.
type Unit string

// The units. The empty one is told from the number's size.
const (
	Seconds      Unit = "s"
	Milliseconds Unit = "ms"
	Microseconds Unit = "us"
	Nanoseconds  Unit = "ns"
	// SpreadsheetDays count from the last day but one of 1899.
	SpreadsheetDays Unit = "spreadsheet"
)

// Units lists every unit.
var Units = []Unit{Seconds, Milliseconds, Microseconds, Nanoseconds, SpreadsheetDays}

// spreadsheetEpoch is 1970 in SpreadsheetDays.
const spreadsheetEpoch = 25569

// unitOf guesses from a number's size. The smaller units are taken only where
// they give a date from 1989 to 2103, which as seconds would be out of range.
func unitOf(number int64) Unit {
	const earliest, latest = 6e8, 42e8
	switch {
	case number < earliest*1e3:
	case number < latest*1e3:
		return Milliseconds
	case number >= earliest*1e6 && number < latest*1e6:
		return Microseconds
	case number >= earliest*1e9 && number < latest*1e9:
		return Nanoseconds
	}
	return Seconds
}

// microseconds converts whole units and billionths of one, to the nearest microsecond.
func (u Unit) microseconds(whole, billionths int64) (microseconds int64, ok bool) {
	switch u {
	case Milliseconds:
		return whole*1e3 + (billionths+5e5)/1e6, whole <= rows.MaxTime/1000
	case Microseconds:
		return whole + (billionths+5e8)/1e9, whole <= rows.MaxTime
	case Nanoseconds:
		return whole/1000 + (whole%1000+500)/1000, true
	case SpreadsheetDays: // which hold milliseconds at best
		return (whole-spreadsheetEpoch)*86400e6 + (billionths*864+5000)/10000*1000, whole < 3e6
	}
	return whole*1e6 + (billionths+500)/1000, whole <= rows.MaxTime/1_000_000
}

// plainDecimal reads digits with an optional fraction, exactly.
func plainDecimal(text []byte) (whole, billionths int64, ok bool) {
	var number uint64
	point := 0
	for ; point < len(text) && text[point]-'0' <= 9; point++ {
		number = number*10 + uint64(text[point]-'0')
	}
	if point == 0 || point > 19 || number > math.MaxInt64 {
		return 0, 0, false
	} else if point == len(text) {
		return int64(number), 0, true
	}
	billionths, rest := fraction(text[point+1:])
	return int64(number), billionths, text[point] == '.' && len(rest) == 0
}

// Time reads a number or a date as microseconds since 1970. Empty text is rows.Absent.
func (n *Notation) Time(text []byte) (int64, error) {
	if whole, billionths, ok := plainDecimal(text); ok && (n.Decimal == Point || len(text) > 7 || bytes.IndexByte(text, '.') < 0) {
		return n.count(whole, billionths, false)
	}
	if text = bytes.TrimSpace(text); len(text) == 0 {
		return rows.Absent, nil
	}
	if date, isDate := scanDate(text); isDate {
		return date.microseconds(text, n.DateOrder)
	}
	plain, err := n.plain(Time, text)
	if err != nil {
		return 0, err
	}
	digits, negative := bytes.CutPrefix(plain, []byte("-"))
	if whole, billionths, ok := plainDecimal(digits); ok {
		return n.count(whole, billionths, negative)
	}
	if number, err := strconv.ParseFloat(string(plain), 64); err == nil {
		return n.FromFloat(Time, number)
	}
	if microseconds, ok := spelledOut(text); ok {
		return microseconds, nil
	}
	return 0, notATime(text)
}

// LeadingTime goes on from LeadingInteger. A length of 0 leaves the value to Time.
func (n *Notation) LeadingTime(whole int64, digits int, text []byte) (microseconds int64, length int) {
	var billionths int64
	rest := text[digits:]
	if len(rest) > 0 && rest[0] == '.' && n.Decimal == Point {
		billionths, rest = fraction(rest[1:])
	}
	microseconds, err := n.count(whole, billionths, false)
	if err != nil {
		return 0, 0
	}
	return microseconds, len(text) - len(rest)
}

func notATime(typed []byte) error {
	return fmt.Errorf("time is %s; write it in seconds, or as a date like 2024-05-17T10:05:03Z or with an offset like +02:00", text.Excerpt(typed))
}

func (n *Notation) count(whole, billionths int64, negative bool) (int64, error) {
	unit := n.Unit
	if unit == "" || n.guessedUnit && unit != Seconds {
		if unit = unitOf(whole); n.Unit != "" && unit != n.Unit {
			return 0, fmt.Errorf("time is %d, far from the first row's, which was taken to be in %s; correct it, or give --epoch-unit", whole, n.Unit)
		}
	}
	microseconds, ok := unit.microseconds(whole, billionths)
	if !ok {
		return 0, Time.outOfRange(float64(whole))
	} else if negative {
		return -microseconds, nil
	}
	return microseconds, nil
}

// Duration reads a number of units as microseconds.
func (n *Notation) Duration(text []byte, unit Unit) (microseconds int64, ok bool) {
	counting := Notation{Unit: unit, Decimal: n.Decimal}
	microseconds, err := counting.Time(text)
	return microseconds, err == nil && microseconds >= 0 && microseconds < 366*86400e6
}

// AppendSeconds writes microseconds as seconds, exactly.
func AppendSeconds(buffer []byte, microseconds int64) []byte {
	if microseconds < 0 {
		buffer, microseconds = append(buffer, '-'), -microseconds
	}
	buffer = strconv.AppendInt(buffer, microseconds/1e6, 10)
	if fraction := microseconds % 1e6; fraction != 0 {
		point := len(buffer)
		buffer = strconv.AppendInt(buffer, 1e6+fraction, 10)
		buffer[point] = '.'
		buffer = bytes.TrimRight(buffer, "0")
	}
	return buffer
}
