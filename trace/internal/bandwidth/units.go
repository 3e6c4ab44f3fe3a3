package bandwidth

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/units"
)

// Units are what a 1 in a table's columns means. Zero is not known.
type Units struct {
	Time time.Duration
	// Rate is in bit/s.
	Rate int64
}

var (
	modelUnits    = Units{time.Second, 1}
	pensieveUnits = Units{time.Second, 1e6}
)

func (u Units) or(other Units) Units {
	return Units{cmp.Or(u.Time, other.Time), cmp.Or(u.Rate, other.Rate)}
}

var timeUnitNames = map[time.Duration]string{
	time.Nanosecond: "ns", time.Microsecond: "µs", time.Millisecond: "ms", time.Second: "s", time.Minute: "min", time.Hour: "h",
}

var rateUnitNames = map[int64]string{
	8: "B/s", 8e3: "kB/s", 8e6: "MB/s", 8e9: "GB/s", 8 << 10: "KiB/s", 8 << 20: "MiB/s",
}

func (u Units) String() string {
	return cmp.Or(timeUnitNames[u.Time], u.Time.String()) + " and " +
		cmp.Or(rateUnitNames[u.Rate], strings.TrimPrefix(units.FormatRate(float64(u.Rate)), "1 "))
}

// scaleTime converts a count of units. Whole units and their fraction are
// scaled apart, which keeps the digits of a time since 1970.
func scaleTime(whole int64, fraction float64, unit time.Duration) (time.Duration, error) {
	if limit := math.MaxInt64/int64(unit) - 1; whole > limit || whole < -limit {
		return 0, timeOutOfRange(float64(whole))
	}
	return time.Duration(whole*int64(unit) + int64(math.Round(fraction*float64(unit)))), nil
}

func scaleFloatTime(count float64, unit time.Duration) (time.Duration, error) {
	if !(math.Abs(count) < math.MaxInt64) {
		return 0, timeOutOfRange(count)
	}
	// Going through the shortest decimal reads 0.1 as it was meant.
	return scaleDecimalTime(strconv.FormatFloat(count, 'f', -1, 64), unit)
}

// scaleDecimalTime converts digits with an optional sign and point.
func scaleDecimalTime(text string, unit time.Duration) (time.Duration, error) {
	digits, decimals, _ := strings.Cut(text, ".")
	whole, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return 0, err
	}
	fraction, err := strconv.ParseFloat("0."+decimals, 64)
	if err != nil {
		return 0, err
	}
	if strings.HasPrefix(digits, "-") {
		fraction = -fraction
	}
	return scaleTime(whole, fraction, unit)
}

func timeOutOfRange(count float64) error {
	return fmt.Errorf("the time is %v, which is out of range; correct it, or give its unit with --time-unit", count)
}
