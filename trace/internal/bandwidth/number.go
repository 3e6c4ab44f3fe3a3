package bandwidth

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/field"
)

// notation is a table's decimal mark, as far as its numbers show it.
type notation int

const (
	unsettled notation = iota
	decimalPoint
	decimalComma
)

var (
	groupedByCommas = regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedByPoints = regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	groupedBySpaces = regexp.MustCompile(`^[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d*)?$`)
	withComma       = regexp.MustCompile(`^-?\d*,\d+([eE][+-]?\d+)?$`)
	withPoint       = regexp.MustCompile(`^-?\d*\.\d+([eE][+-]?\d+)?$`)
	groupSpaces     = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// notationOf returns what one number proves. 1,234 and 1.234 prove nothing.
func notationOf(cell string) notation {
	cell = groupSpaces.Replace(cell)
	asPoint := groupedByCommas.MatchString(cell) || withPoint.MatchString(cell)
	asComma := groupedByPoints.MatchString(cell) || withComma.MatchString(cell)
	switch {
	case asPoint == asComma:
		return unsettled
	case asPoint:
		return decimalPoint
	}
	return decimalComma
}

// ambiguous reports a number whose mark could as well group thousands. In a
// table split by semicolons, that is as likely of a point as of a comma.
func (n notation) ambiguous(cell string, d delimiter) bool {
	return n == unsettled && (strings.Contains(cell, ",") || d == ';') &&
		(groupedByCommas.MatchString(cell) || groupedByPoints.MatchString(cell))
}

// plain rewrites a number with a decimal point and no grouping. What it cannot
// be sure of, it leaves for the parser to refuse.
func (n notation) plain(cell string) string {
	if n != decimalComma && strings.Trim(cell, "0123456789.") == "" {
		return cell
	}
	if groupedBySpaces.MatchString(cell) {
		cell = groupSpaces.Replace(cell)
	}
	switch {
	case n == decimalPoint && groupedByCommas.MatchString(cell):
		return strings.ReplaceAll(cell, ",", "")
	case n == decimalComma && (groupedByPoints.MatchString(cell) || withComma.MatchString(cell)):
		return strings.Replace(strings.ReplaceAll(cell, ".", ""), ",", ".", 1)
	}
	return cell
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(notationOf(cell).plain(cell), 64)
	return err == nil || withComma.MatchString(cell)
}

func parseRate(typed string, unit int64) (float64, error) {
	rate, err := strconv.ParseFloat(typed, 64)
	if err != nil {
		return 0, fmt.Errorf("the rate is %s; write a plain number like 1500.5, or remove the row", text.Excerpt([]byte(typed)))
	}
	return rate * float64(unit), nil
}

// parseTime reads a count of units, or a date.
func parseTime(typed string, unit time.Duration) (time.Duration, error) {
	if !strings.ContainsAny(typed, "eE") {
		if at, err := scaleDecimalTime(typed, unit); err == nil {
			return at, nil
		}
	}
	if count, err := strconv.ParseFloat(typed, 64); err == nil {
		return scaleFloatTime(count, unit)
	}
	if strings.Contains(typed, ":") {
		if microseconds, err := field.Time.Parse([]byte(typed)); err == nil {
			return scaleTime(microseconds, 0, time.Microsecond)
		}
	}
	return 0, fmt.Errorf("the time is %s; write a plain number like 12.5, or remove the row", text.Excerpt([]byte(typed)))
}
