package nginxconf

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var timePattern = regexp.MustCompile(`^(?:(\d+)y *)?(?:(\d+)M *)?(?:(\d+)w *)?(?:(\d+)d *)?(?:(\d+)h *)?(?:(\d+)m *)?(?:(\d+)s *)?(?:(\d+)ms *)?(\d+)?$`)

const day = 24 * time.Hour

// ParseTime reads a time as nginx writes it, such as 90, 500ms or 1h30m.
func ParseTime(value string) (time.Duration, bool) {
	parts := timePattern.FindStringSubmatch(value)
	if parts == nil || value == "" {
		return 0, false
	}
	var total time.Duration
	for i, unit := range []time.Duration{365 * day, 30 * day, 7 * day, day, time.Hour, time.Minute, time.Second, time.Millisecond, time.Second} {
		count, _ := strconv.ParseInt(parts[i+1], 10, 64) // 0 where absent, and the largest where too long
		total += time.Duration(min(count, int64((math.MaxInt64-total)/unit))) * unit
	}
	return total, true
}

// FormatTime writes whole seconds in the largest unit that divides them.
func FormatTime(d time.Duration) string {
	for i, unit := range []time.Duration{day, time.Hour, time.Minute} {
		if d >= unit && d%unit == 0 {
			return strconv.FormatInt(int64(d/unit), 10) + "dhm"[i:i+1]
		}
	}
	return strconv.FormatInt(int64(d/time.Second), 10) + "s"
}

// ParseSize reads a size as nginx writes it, such as 512k or 10G.
func ParseSize(value string) (int64, bool) {
	shift := 0
	if value != "" {
		if unit := strings.IndexByte("kKmMgG", value[len(value)-1]); unit >= 0 {
			value, shift = value[:len(value)-1], 10*(1+unit/2)
		}
	}
	count, err := strconv.ParseUint(value, 10, 63-shift)
	return int64(count) << shift, err == nil
}

// FormatSize writes a size in the largest unit that divides it.
func FormatSize(bytes int64) string {
	for i, shift := range []int{30, 20, 10} {
		if bytes > 0 && bytes%(1<<shift) == 0 {
			return strconv.FormatInt(bytes>>shift, 10) + "gmk"[i:i+1]
		}
	}
	return strconv.FormatInt(bytes, 10)
}

// kind is a type of value, and its name in an error.
type kind struct {
	example string
	accepts func(string) bool
}

var (
	timeKind   = kind{"a time like 30s, 10m or 7d", func(v string) bool { _, ok := ParseTime(v); return ok }}
	sizeKind   = kind{"a size like 512k, 64m or 10g", func(v string) bool { _, ok := ParseSize(v); return ok }}
	countKind  = kind{"a whole number", func(v string) bool { _, err := strconv.ParseUint(v, 10, 31); return err == nil }}
	switchKind = kind{"on or off", func(v string) bool { return strings.EqualFold(v, "on") || strings.EqualFold(v, "off") }}
)

func (k kind) check(d *directive, name, value string) error {
	if k.accepts(value) {
		return nil
	}
	return d.errorf("%s is %s; give %s", name, excerpt(value), k.example)
}
