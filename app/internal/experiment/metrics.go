package experiment

import (
	"math"
	"regexp"
	"strconv"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/reports/columns"
)

// missCost is transfer_cost as if the origin sent only the bytes that were missed.
var missCost = columns.Column{
	Name: "miss_cost", Label: "Transfer cost of misses alone", Unit: columns.Number, Better: columns.Lower,
	Measure: func(r *harness.Result) *float64 {
		ratio := math.NaN()
		if found := costRatio.FindStringSubmatch(r.Settings); found != nil {
			ratio, _ = strconv.ParseFloat(found[1], 64) // the harness wrote it
		}
		return new((float64(ratio*(1-r.ByteHitRatio)) + 1) / (ratio + 1))
	},
}

var costRatio = regexp.MustCompile(`\bcost-ratio=(\S+)`)

// intoMetric reads the name of a numeric result column, or of missCost.
func (r *reader) intoMetric(target *columns.Column) func(field) {
	return func(f field) {
		var name string
		var names []string
		for _, column := range columns.All {
			if column.IsNumber() {
				names = append(names, column.Name)
			}
		}
		intoWord(r, &name, append(names, missCost.Name)...)(f)
		if *target, _ = columns.Find(name); name == missCost.Name {
			*target = missCost
		}
	}
}

func (r *reader) intoMetrics(target *[]columns.Column) func(field) {
	return r.each(func(item field) {
		*target = append(*target, columns.Column{})
		r.intoMetric(&(*target)[len(*target)-1])(item)
	})
}
