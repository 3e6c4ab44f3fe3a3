package units

import (
	"fmt"
	"strings"
	"time"
)

var timeUnits = map[string]time.Duration{
	"s": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"ms": time.Millisecond, "msec": time.Millisecond, "millis": time.Millisecond, "milliseconds": time.Millisecond,
	"us": time.Microsecond, "µs": time.Microsecond, "microseconds": time.Microsecond,
	"ns": time.Nanosecond, "nanoseconds": time.Nanosecond,
	"min": time.Minute, "minutes": time.Minute, "h": time.Hour, "hours": time.Hour,
}

// ParseTimeUnit reads a unit such as ms.
func ParseTimeUnit(text string) (time.Duration, error) {
	if unit, known := timeUnits[strings.ToLower(text)]; known {
		return unit, nil
	}
	return 0, fmt.Errorf("%q is not a unit of time; choose ns, us, ms, s, min or h", text)
}

// ParseRateUnit reads a unit such as kbit/s, Mbps or kB/s, in bit/s.
func ParseRateUnit(text string) (int64, error) {
	lower := strings.ToLower(text)
	for _, perSecond := range []string{"/s", "/sec", "ps", "_per_second", "_per_s", "_s", ""} {
		for _, amount := range []string{"bit", "bits", "byte", "bytes", "b"} {
			prefix, found := strings.CutSuffix(lower, amount+perSecond)
			unit, known := prefixes[prefix]
			if !found || !known {
				continue
			}
			// A capital B is a byte, unless all is in capitals, as in KBPS.
			if strings.HasPrefix(amount, "byte") || amount == "b" && strings.Contains(text, "B") && !strings.HasSuffix(text, "PS") {
				unit *= 8
			}
			return unit, nil
		}
	}
	return 0, fmt.Errorf("%q is not a unit of rate; write it like bit/s, kbit/s, Mbit/s or kB/s", text)
}
