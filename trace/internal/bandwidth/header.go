package bandwidth

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/units"
)

// role is what a column of a table holds.
type role int

const (
	timeRole role = iota
	rateRole
	flowRole
	roles
)

// names lists each role's headers, the model's own first.
var names = [roles][]string{
	timeRole: {"time", "timestamp", "ts", "t", "seconds"},
	rateRole: {"bitrate", "bit_rate", "bandwidth", "throughput", "rate", "bw"},
	flowRole: {"flow", "flow_id"},
}

const absent = -1

// header says where a table keeps what.
type header struct {
	columns [roles]int
	width   int
	// stated is the units that the names give, as in time_ms.
	stated Units
}

func (h header) hasUnusedColumns() bool {
	if h.columns[flowRole] == absent {
		return h.width > 2
	}
	return h.width > 3
}

var nameSeparators = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", "-", " ", "_", " ", `"`, " ")

// match reports whether a cell is name, alone or followed by a unit.
func (r role) match(cell, name string) (stated Units, matches bool) {
	cell = strings.Join(strings.Fields(nameSeparators.Replace(cell)), "_")
	if strings.EqualFold(cell, name) {
		return Units{}, true
	}
	if len(cell) <= len(name) || !strings.EqualFold(cell[:len(name)+1], name+"_") {
		return Units{}, false
	}
	switch unit := cell[len(name)+1:]; r {
	case timeRole:
		stated.Time, _ = units.ParseTimeUnit(unit)
	case rateRole:
		stated.Rate, _ = units.ParseRateUnit(unit)
	}
	return stated, stated != Units{}
}

// parseHeader finds the columns, if cells name both a time and a rate.
func parseHeader(cells []string) (h header, found bool, err error) {
	h = header{columns: [roles]int{absent, absent, absent}, width: len(cells)}
	for r := range roles {
		for _, name := range names[r] {
			for i, cell := range cells {
				stated, matches := r.match(cell, name)
				if other := h.columns[r]; matches && other != absent {
					err = fmt.Errorf("columns %q and %q could both be %s; rename one", cells[other], cell, names[r][0])
				} else if matches {
					h.columns[r], h.stated = i, h.stated.or(stated)
				}
			}
			if h.columns[r] != absent {
				break
			}
		}
	}
	if slices.ContainsFunc(cells, func(cell string) bool { return strings.EqualFold(cell, "object") }) {
		err = errors.New("it has an object column, so it is a request trace; a bandwidth trace has time, bitrate and perhaps flow")
	}
	return h, h.columns[timeRole] != absent && h.columns[rateRole] != absent, err
}
