// Package units reads and writes the quantities that people type: sizes,
// rates, shares and durations.
package units

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var quantity = regexp.MustCompile(`^\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)\s*(\S*)\s*$`)

var prefixes = map[string]int64{
	"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "p": 1e15,
	"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40, "pi": 1 << 50,
}

// split keeps the number exact, so that 0.29% of 10,000 is 29 and not 28.
func split(text string) (number *big.Rat, unit string, ok bool) {
	match := quantity.FindStringSubmatch(text)
	if match == nil {
		return nil, "", false
	}
	number, ok = new(big.Rat).SetString(match[1])
	return number, match[2], ok
}

func floorTimes(number *big.Rat, factor int64) (int64, bool) {
	product := new(big.Int).Mul(number.Num(), big.NewInt(factor))
	product.Quo(product, number.Denom())
	return product.Int64(), product.IsInt64()
}

func parseScaled(text string, suffixes ...string) (int64, bool) {
	number, unit, ok := split(text)
	if !ok {
		return 0, false
	}
	for _, suffix := range suffixes {
		prefix, found := strings.CutSuffix(strings.ToLower(unit), suffix)
		if factor, known := prefixes[prefix]; found && known {
			return floorTimes(number, factor)
		}
	}
	return 0, false
}

// ParseBytes reads a size such as 1.5GB, 512MiB or 1048576, rounding down.
// A fraction with no unit to scale it is a slip, and an error.
func ParseBytes(text string) (int64, error) {
	bytes, ok := parseScaled(text, "b", "")
	if !ok {
		return 0, fmt.Errorf("%q is not a size; %swrite it like 1048576, 512MiB or 1.5GB", text, commaHint(text))
	}
	number, unit, _ := split(text)
	switch typed := strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), unit)); {
	case unit == "" && bytes == 0 && number.Sign() > 0:
		share, _ := number.Mul(number, big.NewRat(100, 1)).Float64()
		return 0, fmt.Errorf("%q is a fraction of a byte; did you mean %v%% or %sGB? A share needs its %%, and a size its unit", text, share, typed)
	case !number.IsInt() && (unit == "" || strings.EqualFold(unit, "b")):
		return 0, fmt.Errorf("%q is not a whole number of bytes; did you mean %sGB? A size needs its unit", text, typed)
	case bytes == 0 && number.Sign() > 0:
		return 0, fmt.Errorf("%q is less than a byte; check its unit", text)
	}
	return bytes, nil
}

// ParseRate reads a positive rate such as 4Mbit/s, 800kbps or 64000, in bit/s.
func ParseRate(text string) (int64, error) {
	rate, ok := parseScaled(text, "bit/s", "bit", "bps", "")
	if !ok || rate == 0 || strings.Contains(text, "Bps") {
		return 0, fmt.Errorf("%q is not a rate above zero; write it like 4Mbit/s, 800kbit or 64000", text)
	}
	return rate, nil
}

// ParseCount reads a whole number such as 20000000, 20M or 2e7.
func ParseCount(text string) (int64, error) {
	number, unit, ok := split(strings.ReplaceAll(text, "_", ""))
	if factor, known := prefixes[strings.ToLower(unit)]; ok && known {
		number.Mul(number, big.NewRat(factor, 1))
		if number.IsInt() && number.Num().IsInt64() {
			return number.Num().Int64(), nil
		}
	}
	return 0, fmt.Errorf("%q is not a count; write it like 20000 or 20M", text)
}

// ParseDuration reads a duration such as 30s, 1h30m or 7d. It is never negative.
func ParseDuration(text string) (time.Duration, error) {
	if days, unit, ok := split(text); ok && unit == "d" {
		if nanoseconds, fits := floorTimes(days, int64(24*time.Hour)); fits {
			return time.Duration(nanoseconds), nil
		}
	}
	duration, err := time.ParseDuration(strings.Replace(strings.TrimSpace(text), "min", "m", 1))
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%q is not a duration; write it like 50ms, 30s, 5m, 2h or 7d", text)
	}
	return duration, nil
}

// Percent is an exact percentage.
type Percent struct{ share *big.Rat }

// ParsePercent reads a percentage such as 10% or 0.3%.
func ParsePercent(text string) (Percent, error) {
	number, unit, ok := split(text)
	if !ok || unit != "%" {
		return Percent{}, fmt.Errorf("%q is not a percentage; write it like 10%% or 0.5%%", text)
	}
	return Percent{number.Quo(number, big.NewRat(100, 1))}, nil
}

// Of returns that share of total, rounded down, and at most math.MaxInt64.
func (p Percent) Of(total int64) int64 {
	if part, fits := floorTimes(p.share, total); fits {
		return part
	}
	return math.MaxInt64
}

// Share returns the percentage as a fraction of one.
func (p Percent) Share() float64 {
	share, _ := p.share.Float64()
	return share
}

// FormatBytes writes a size for people, to three or four digits.
func FormatBytes(bytes int64) string {
	return formatScaled(float64(bytes), 1024, "B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
}

// FormatRate writes a rate in bit/s for people.
func FormatRate(rate float64) string {
	return formatScaled(rate, 1000, "bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s")
}

func formatScaled(value, step float64, names ...string) string {
	for len(names) > 1 && math.Abs(value) >= step {
		value /= step
		names = names[1:]
	}
	digits := 3
	if math.Abs(value) >= 999.5 {
		digits = 4
	}
	return strconv.FormatFloat(value, 'g', digits, 64) + " " + names[0]
}

// FormatCount writes a count with commas between the thousands.
func FormatCount(count int64) string {
	text := strconv.FormatInt(count, 10)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// FormatDuration writes a duration without the zero units that Go appends.
func FormatDuration(duration time.Duration) string {
	text := duration.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// FormatShare writes a percentage, and never rounds to none or all.
func FormatShare(share float64) string {
	switch value := 100 * share; {
	case value > 0 && value < 0.1:
		return "under 0.1%"
	case value > 99.9 && value < 100:
		return "over 99.9%"
	default:
		return strings.TrimSuffix(fmt.Sprintf("%.1f", value), ".0") + "%"
	}
}
