package server

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

// Parameter is a setting of a server, under the name that its own manual uses.
type Parameter struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Takes   string `json:"takes"`
	Help    string `json:"help"`
	set     func(r *rules, value string) (valid bool)
}

func parameter[T any](name, fallback, takes, help string, parse func(string) (T, bool), set func(*rules, T)) Parameter {
	return Parameter{name, fallback, takes, help, func(r *rules, text string) bool {
		value, valid := parse(text)
		set(r, value)
		return valid
	}}
}

func toggle(name, fallback, help string, set func(*rules, bool)) Parameter {
	return parameter(name, fallback, "on or off", help, func(text string) (bool, bool) {
		index := slices.Index([]string{"off", "on", "false", "true", "no", "yes", "0", "1"}, strings.ToLower(text))
		return index%2 == 1, index >= 0
	}, set)
}

func choice(name, help string, words []string, set func(*rules, string)) Parameter {
	return parameter(name, words[0], "one of "+strings.Join(words, ", "), help, func(text string) (string, bool) {
		text = strings.ToLower(text)
		return text, slices.Contains(words, text)
	}, set)
}

func count(name, fallback string, low, high int64, help string, set func(*rules, int64)) Parameter {
	return parameter(name, fallback, fmt.Sprintf("a whole number from %d to %d", low, high), help, func(text string) (int64, bool) {
		value, err := strconv.ParseInt(text, 10, 64)
		return value, err == nil && value >= low && value <= high
	}, set)
}

// or lets a parameter take a word in place of a number.
func or(word string, meaning int64, parse func(string) (int64, bool)) func(string) (int64, bool) {
	return func(text string) (int64, bool) {
		if text == word {
			return meaning, true
		}
		return parse(text)
	}
}

func duration(name, fallback, help string, set func(*rules, int64)) Parameter {
	return parameter(name, fallback, "a time like 30s, 10m or 7d, or forever", help, or("forever", forever, parseTime), set)
}

func size(name, fallback, help string, set func(*rules, int64)) Parameter {
	return parameter(name, fallback, "a size like 256k, 64m or 10GiB", help, parseSize, set)
}

var (
	timePart  = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?)(ms|min|[smhdwMy]|$) *`)
	timeUnits = map[string]float64{
		"ms": 1e-3, "": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400, "M": 30 * 86400, "y": 365 * 86400,
	}
)

// parseTime reads a time as the servers write it, such as 1h30m, 2w, or a number of seconds.
func parseTime(text string) (microseconds int64, valid bool) {
	for rest := text; rest != ""; {
		part := timePart.FindStringSubmatch(rest)
		if part == nil {
			return 0, false
		}
		number, _ := strconv.ParseFloat(part[1], 64)
		microseconds = min(forever, microseconds+int64(min(forever, float64(number*timeUnits[part[2]]*second)+0.5)))
		rest = rest[len(part[0]):]
	}
	return microseconds, text != ""
}

// parseSize takes a lone k, m, g or t as a power of two, as the servers do.
func parseSize(text string) (int64, bool) {
	if strings.TrimRight(text, "kKmMgGtT") != text {
		text += "iB"
	}
	bytes, err := units.ParseBytes(text)
	return bytes, err == nil && bytes <= forever
}
