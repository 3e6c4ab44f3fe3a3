package proxy

import (
	"math"
	"sort"
	"time"
)

// Link is a round trip, and a steady rate or the flows of a bandwidth trace.
type Link struct {
	roundTrip float64
	flows     []flow
}

// flow is one period of a repeating rate. Stretch i starts at times[i], when
// carried[i] bits have been sent; both have a last entry for the period's end.
type flow struct{ times, rates, carried []float64 }

// RateSample is a rate in bit/s, which holds from its time until the next sample's.
type RateSample struct {
	Time    time.Duration
	Bitrate float64
}

// SteadyLink returns a link of constant rate.
func SteadyLink(roundTrip time.Duration, rate int64) *Link {
	return TracedLink(roundTrip, []RateSample{{Bitrate: float64(rate)}})
}

// TracedLink returns a link with some flows, each of one sample or more in time order.
func TracedLink(roundTrip time.Duration, flows ...[]RateSample) *Link {
	l := &Link{roundTrip: roundTrip.Seconds()}
	for _, samples := range flows {
		l.flows = append(l.flows, newFlow(samples))
	}
	return l
}

func newFlow(samples []RateSample) flow {
	f := flow{times: []float64{0}, carried: []float64{0}}
	lasts := time.Second
	for i, sample := range samples {
		if i+1 < len(samples) {
			lasts = samples[i+1].Time - sample.Time
		}
		f.rates, f.times = append(f.rates, sample.Bitrate), append(f.times, sample.Time.Seconds()+lasts.Seconds())
		f.carried = append(f.carried, f.carried[i]+float64(sample.Bitrate*lasts.Seconds()))
	}
	return f
}

// Flows returns how many flows there are. Viewing k has flow k mod Flows.
func (l *Link) Flows() int { return len(l.flows) }

func (f *flow) period() (seconds, bits float64) {
	return f.times[len(f.rates)], f.carried[len(f.rates)]
}

func (f *flow) stretchAt(seconds float64) int {
	return sort.Search(len(f.rates)-1, func(i int) bool { return f.times[i+1] > seconds })
}

func (f *flow) carriedBy(seconds float64) float64 {
	period, bits := f.period()
	rest := math.Mod(seconds, period)
	i := f.stretchAt(rest)
	return float64(math.Round((seconds-rest)/period)*bits) + f.carried[i] + float64((rest-f.times[i])*f.rates[i])
}

// MeanRate returns a flow's mean bit/s over some seconds, from a time on its clock.
func (l *Link) MeanRate(index int, from, seconds float64) float64 {
	f := &l.flows[index]
	period, _ := f.period()
	from = math.Mod(from, period)
	if i := f.stretchAt(from); len(f.rates) == 1 || from+seconds <= f.times[i+1] {
		return f.rates[i]
	}
	return max(0, f.carriedBy(from+seconds)-f.carriedBy(from)) / seconds
}

// Wait returns the round trip plus the seconds that a flow needs for its first
// bits. It is infinite if the flow carries nothing.
func (l *Link) Wait(index int, bits int64) float64 {
	f := &l.flows[index]
	period, perPeriod := f.period()
	switch {
	case bits == 0:
		return l.roundTrip
	case len(f.rates) == 1 || perPeriod == 0:
		return l.roundTrip + float64(bits)/f.rates[0]
	}
	// The last bit arrives in the period that it completes, not after that period's closing outage.
	rest := math.Mod(float64(bits), perPeriod)
	if rest == 0 {
		rest = perPeriod
	}
	i := sort.SearchFloat64s(f.carried, rest) - 1
	return l.roundTrip + float64(math.Round((float64(bits)-rest)/perPeriod)*period) + f.times[i] + (rest-f.carried[i])/f.rates[i]
}
