// Package bandwidth reads and writes the files that hold a link's rate over time.
package bandwidth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"
)

const (
	// MaxSpan leaves a flow room for its last period within a time.Duration.
	MaxSpan = 100 * 365 * 24 * time.Hour
	// MaxRate keeps sums of rate x time finite.
	MaxRate = 1e18
)

var (
	errEmpty   = errors.New("it has no samples; a bandwidth trace needs at least one")
	errNoFlow  = errors.New("the flow is empty; name it, or remove the row")
	errTooLong = errors.New("the flow lasts over 100 years; correct the times, or give their unit with --time-unit")
)

// Flow is one connection's rate. Name is empty where the file gives none.
type Flow struct {
	Name    string
	Samples []Sample
}

// Sample is a rate in bit/s from a time on.
type Sample struct {
	Time    time.Duration
	Bitrate float64
}

// CheckRate refuses what cannot be a rate.
func CheckRate(bitrate float64) error {
	if bitrate >= 0 && bitrate <= MaxRate {
		return nil
	}
	return fmt.Errorf("the rate is %v bit/s; it must be from 0 to %g, so correct or remove the sample", bitrate, MaxRate)
}

// periods builds a flow from rates whose lengths are all known.
type periods struct {
	samples []Sample
	end     time.Duration
}

// holdUntil extends the flow at a rate. It adds nothing for a period of no length.
func (p *periods) holdUntil(end time.Duration, bitrate float64) {
	if end > p.end {
		p.samples, p.end = append(p.samples, Sample{p.end, bitrate}), end
	}
}

// finish halves the last period where need be: a last sample lasts as long as
// the one before it, so two halves make the flow end exactly where it should.
func (p *periods) finish() []Sample {
	n := len(p.samples)
	last := p.samples[n-1]
	length := p.end - last.Time
	if length < 2 || n > 1 && length == last.Time-p.samples[n-2].Time {
		return p.samples
	}
	return append(p.samples, Sample{last.Time + length/2, last.Bitrate})
}

// file returns the one flow of a file, unless reading it failed.
func (p *periods) file(description string, failure error) (File, error) {
	if failure == nil && len(p.samples) == 0 {
		failure = errEmpty
	}
	if failure != nil {
		return File{}, failure
	}
	return File{[]Flow{{Samples: p.finish()}}, description}, nil
}

// collector sorts the rows of a table into flows, each timed from its first row.
type collector struct {
	// unusedColumns may be what tells rows of equal time apart.
	unusedColumns bool
	flows         []Flow
	starts        []time.Duration
	numbers       map[string]int
}

func (c *collector) addText(cells [roles]string, units Units) error {
	at, err := parseTime(cells[timeRole], units.Time)
	if err != nil {
		return err
	}
	bitrate, err := parseRate(cells[rateRole], units.Rate)
	if err != nil {
		return err
	}
	return c.add(cells[flowRole], at, bitrate)
}

func (c *collector) add(name string, at time.Duration, bitrate float64) error {
	if err := CheckRate(bitrate); err != nil {
		return err
	}
	number, known := c.numbers[name]
	if !known {
		if c.numbers == nil {
			c.numbers = map[string]int{}
		}
		number, c.numbers[name] = len(c.flows), len(c.flows)
		c.flows, c.starts = append(c.flows, Flow{Name: name}), append(c.starts, at)
	}
	flow, start := &c.flows[number], c.starts[number]
	sample := Sample{at - start, max(bitrate, 0)} // max makes -0 plain
	if at > start && (sample.Time < 0 || sample.Time > MaxSpan) {
		return errTooLong
	}
	if known {
		switch last := &flow.Samples[len(flow.Samples)-1]; {
		case at < start+last.Time:
			return errors.New("the time steps back; sort the rows by time, or tell flows apart in a column named flow")
		case sample.Time == last.Time && c.unusedColumns && sample != *last:
			return errors.New("the time repeats with another rate; remove one row, or tell flows apart in a column named flow")
		case sample.Time == last.Time:
			*last = sample // the earlier rate held for no time
			return nil
		}
	}
	flow.Samples = append(flow.Samples, sample)
	return nil
}

func (c *collector) finish() ([]Flow, error) {
	if len(c.flows) == 0 {
		return nil, errEmpty
	}
	sortIfNumbered(c.flows)
	return c.flows, nil
}

// sortIfNumbered makes flow k the k-th, whichever came first in the file.
func sortIfNumbered(flows []Flow) {
	numbers := make(map[string]int64, len(flows))
	for _, flow := range flows {
		number, err := strconv.ParseInt(flow.Name, 10, 64)
		if err != nil {
			return
		}
		numbers[flow.Name] = number
	}
	slices.SortStableFunc(flows, func(a, b Flow) int { return cmp.Compare(numbers[a.Name], numbers[b.Name]) })
}
