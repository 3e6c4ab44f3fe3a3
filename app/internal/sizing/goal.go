package sizing

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/reports/columns"
)

// Goal is what a cache must do: meet a target, cost least, or cost least among
// those that meet it.
type Goal struct {
	Target *Target
	Prices *Prices
	// Precision is the share of a size within which a search by replay stops.
	Precision float64
	// OnlyListed confines the answers to the sweep's cache sizes.
	OnlyListed bool
}

// Target is a value that a metric must equal or better.
type Target struct {
	Metric columns.Column
	Value  float64
}

// ParseTarget reads a target such as "byte_hit_ratio=0.9", "origin_bytes=2TB" or
// "startup_delay_p95_s=200ms".
func ParseTarget(typed string) (*Target, error) {
	name, valueText, _ := strings.Cut(typed, "=")
	name, valueText = strings.TrimSpace(name), strings.TrimSpace(valueText)
	var names []string
	for _, column := range columns.All {
		if column.Better == columns.Neither || column.Noisy {
			continue
		}
		if names = append(names, column.Name); column.Name == name {
			value, err := parseValue(column, valueText)
			return &Target{column, value}, err
		}
	}
	return nil, fmt.Errorf("%q is not a metric to size for; %swrite METRIC=VALUE with one of %s", name, text.Hint(name, names), strings.Join(names, ", "))
}

func parseValue(metric columns.Column, text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	takes, most := "a number, 0 or more", math.MaxFloat64
	switch metric.Unit {
	case columns.Share:
		takes, most = "a share from 0 to 1, like 0.9 or 90%", 1
		if percent, bad := units.ParsePercent(text); bad == nil {
			value, err = percent.Share(), nil
		}
	case columns.Bytes:
		takes = "a size, like 2TB"
		if bytes, bad := units.ParseBytes(text); bad == nil {
			value, err = float64(bytes), nil
		}
	case columns.Seconds:
		takes = "a time, like 0.2 or 200ms"
		if duration, bad := units.ParseDuration(text); bad == nil {
			value, err = duration.Seconds(), nil
		}
	case columns.Number:
	}
	if err != nil || !(value >= 0 && value <= most) {
		return 0, fmt.Errorf("%s is %q, but it takes %s", metric.Name, text, takes)
	}
	if metric.Count != nil && value > 0 && value < 1 {
		return 0, fmt.Errorf("%s is %q, but it is a count; for a share, use a ratio such as hit_ratio, byte_hit_ratio or delayed_start_ratio", metric.Name, text)
	}
	return value, nil
}

// metBy is true of anything if there is no target.
func (t *Target) metBy(value float64) bool {
	return t == nil || t.Metric.Better == columns.Higher && value >= t.Value || t.Metric.Better == columns.Lower && value <= t.Value
}

func (t *Target) String() string {
	if t.Metric.Better == columns.Higher {
		return t.Metric.Name + " of at least " + t.Metric.Format(t.Value)
	}
	return t.Metric.Name + " of at most " + t.Metric.Format(t.Value)
}

// Month is the time that costs are given for.
const Month = 30 * 24 * time.Hour

const gigabyte = 1e9

// Prices are in any one currency: Disk for a GB of cache for a Month, and Origin
// for a GB that the origin sends.
type Prices struct{ Disk, Origin float64 }

// ParsePrice reads a price such as "0.08", which is for a GB, or "80/TB", and
// returns it for a GB.
func ParsePrice(text string) (float64, error) {
	const highest = 1e15
	amount, unit, hasUnit := strings.Cut(text, "/")
	price, err := strconv.ParseFloat(strings.TrimSpace(amount), 64)
	if unit = strings.TrimSpace(unit); err == nil && hasUnit {
		var bytes int64
		if bytes, err = units.ParseBytes("1" + unit); unit == "" || unit[0] <= '9' {
			bytes = 0
		}
		price = price * gigabyte / float64(bytes)
	}
	if err != nil || !(price >= 0 && price <= highest) {
		return 0, fmt.Errorf("%q is not a price; write it like 0.08, which is for a GB, or 80/TB, with no currency", text)
	}
	return price, nil
}
