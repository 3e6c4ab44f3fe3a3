package field

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// Mark is the character before a fraction.
type Mark byte

// The marks. The zero one is not known.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Notation is how a file writes numbers and times. What the user has not said,
// Learn finds out from the first rows; a value that is still ambiguous is refused.
type Notation struct {
	Unit      Unit
	DateOrder DateOrder
	Decimal   Mark

	guessedUnit bool
}

// Ambiguity is an error that a flag settles. It is never skipped as a bad line.
type Ambiguity string

func (a Ambiguity) Error() string { return string(a) }

// Learn takes what one value shows about the notation.
func (n *Notation) Learn(f Field, text []byte) {
	if d, isDate := scanDate(text); isDate {
		n.DateOrder = cmp.Or(n.DateOrder, d.order())
	} else if n.Decimal == 0 && digitsAndMarks.Match(text) {
		n.Decimal = markOf(f, text)
	}
}

// SettleUnit holds all times to the unit that the column's name, or else its
// first value, suggests.
func (n *Notation) SettleUnit(header string, first []byte) {
	if n.Unit = cmp.Or(n.Unit, namedUnits[Normalise(header)]); n.Unit != "" {
		return
	}
	plain, _ := n.plain(Time, first)
	if number, err := strconv.ParseFloat(string(plain), 64); err == nil && math.Abs(number) < math.MaxInt64 {
		n.Unit, n.guessedUnit = unitOf(int64(number)), true
	}
}

// Assumption describes a guess that the user should know of, if there was one.
func (n *Notation) Assumption() string {
	if n.guessedUnit && n.Unit != Seconds {
		return fmt.Sprintf(", times in %s since 1970", n.Unit)
	}
	return ""
}

var (
	digitsAndMarks = regexp.MustCompile(`^[-+]?[\d.,]*\d([eE][-+]?\d+)?$`)
	// grouped is digits in thousands, then perhaps a fraction.
	grouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})+(?:,\d+)?|(?:[ '’]\d{3})+(?:[.,]\d+)?)$`)
	ungroups = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// markOf returns the decimal mark that a number must have been written with, or 0.
func markOf(f Field, text []byte) Mark {
	first, last := bytes.IndexAny(text, ".,"), bytes.LastIndexAny(text, ".,")
	if first < 0 {
		return 0
	}
	mark := Mark(text[last])
	other := Point + Comma - mark
	switch {
	case !grouped.Match(text), text[first] != text[last], bytes.ContainsAny(text, " '’"):
		return mark
	case first != last, f.isWhole() && !bytes.HasSuffix(text, []byte("000")):
		return other
	}
	return 0
}

// plain rewrites a number as strconv reads it. Other text comes back much as it was.
func (n *Notation) plain(f Field, typed []byte) ([]byte, error) {
	typed = bytes.ReplaceAll(norm.NFKC.Bytes(typed), []byte("−"), []byte("-"))
	isGrouped := grouped.Match(typed)
	mark := n.Decimal
	if mark == 0 {
		if mark = markOf(f, typed); mark == 0 && isGrouped && bytes.ContainsAny(typed, ".,") {
			return nil, Ambiguity(fmt.Sprintf("%s is %s, where the mark may be a decimal or a thousands one; give --decimal point or comma", f, text.Excerpt(typed)))
		}
	}
	thousands := []byte(",")
	if mark == Comma {
		thousands = []byte(".")
	}
	if decimal := bytes.IndexByte(typed, byte(mark)); isGrouped && (decimal < 0 || !bytes.Contains(typed[decimal:], thousands)) {
		typed = bytes.ReplaceAll([]byte(ungroups.Replace(string(typed))), thousands, nil)
	}
	if mark == Comma {
		typed = bytes.Replace(typed, []byte(","), []byte("."), 1)
	}
	return typed, nil
}

// Parse reads the text of a numeric field. Empty text is rows.Absent.
func (n *Notation) Parse(f Field, typed []byte) (int64, error) {
	if f == Time {
		return n.Time(typed)
	} else if number, ok := PlainInteger(typed); ok {
		return number, nil
	}
	if typed = bytes.TrimSpace(typed); len(typed) == 0 {
		return rows.Absent, nil
	}
	plain := typed
	if _, _, ok := plainDecimal(typed); !ok || n.Decimal != Point {
		var err error
		if plain, err = n.plain(f, typed); err != nil {
			return 0, err
		}
	}
	if number, err := strconv.ParseInt(string(bytes.TrimSuffix(plain, []byte(".0"))), 10, 64); err == nil {
		return n.FromInteger(f, number)
	}
	if number, err := strconv.ParseFloat(string(plain), 64); err == nil {
		if f.isWhole() && number != math.Round(number) && grouped.Match(typed) {
			return 0, fmt.Errorf("%s is %s, which is not whole; if the mark stands between thousands, give the other as --decimal point or comma", f, text.Excerpt(typed))
		}
		return n.FromFloat(f, number)
	}
	return 0, fmt.Errorf("%s is %s, which is not a number; correct or remove the row", f, text.Excerpt(typed))
}

// FromInteger converts a number to the field's own unit.
func (n *Notation) FromInteger(f Field, number int64) (int64, error) {
	switch {
	case number == rows.Absent:
		return 0, f.outOfRange(float64(number))
	case f == Time:
		return n.count(max(number, -number), 0, number < 0)
	}
	return number, nil
}

// FromFloat converts a number to the field's own unit. Times and rates are
// rounded; a fraction of a byte is refused.
func (n *Notation) FromFloat(f Field, number float64) (int64, error) {
	switch {
	case math.IsNaN(number):
		return 0, fmt.Errorf("%s is NaN, which is not a number; correct or remove the row", f)
	case math.Abs(number) >= math.MaxInt64:
		return 0, f.outOfRange(number)
	case f == Time:
		whole, part := math.Modf(math.Abs(number))
		return n.count(int64(whole), int64(math.Round(part*1e9)), number < 0)
	case f.isWhole() && number != math.Round(number):
		return 0, fmt.Errorf("%s is %v; it must be a whole number", f, number)
	}
	return int64(math.Round(number)), nil
}

func (f Field) isWhole() bool { return f != Time && f != Bitrate && f != ClientBitrate }

func (f Field) outOfRange(number float64) error {
	if f == Time {
		return fmt.Errorf("time is %v, which is out of range; give it in seconds or as a date, or name its unit with --epoch-unit", number)
	}
	return fmt.Errorf("%s is %v, which does not fit in 64 bits; correct or remove the row", f, number)
}

// PlainInteger reads up to 18 digits and nothing else.
func PlainInteger(text []byte) (number int64, ok bool) {
	if len(text) == 0 || len(text) > 18 {
		return 0, false
	}
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		number = number*10 + int64(c-'0')
	}
	return number, true
}

// Parse is Notation.Parse for a value on its own, with a decimal point.
func (f Field) Parse(text []byte) (int64, error) { return (&Notation{Decimal: Point}).Parse(f, text) }
