package dumbbell

import "cmp"

// receiver follows sections 5.1, 5.2 and 6 of RFC 5348.
type receiver struct {
	expected    int
	last        packet
	lastArrival float64
	received    int
	missing     fifo[missing]

	history history
	// eventTime is when the latest loss event began.
	eventTime float64

	// reportAt is the feedback timer, which runs only when there is something to report.
	reportAt, lastReport float64
	// recent holds arrival times, for the receive rate.
	recent   fifo[float64]
	bestRate float64
}

// missing is a packet that is lost once enough others have been received.
type missing struct {
	sequence, lostAt int
	// due is when it would have arrived.
	due float64
}

func (r *receiver) receive(now float64, p packet) {
	for sequence := r.expected; sequence < p.sequence; sequence++ {
		share := float64(sequence-r.expected+1) / float64(p.sequence-r.expected+1)
		r.missing.push(missing{sequence, r.received + reordering, blend(r.lastArrival, now, share)})
	}
	r.expected, r.last, r.lastArrival = p.sequence+1, p, now
	r.received++
	r.recent.push(now)
	r.reportAt = min(r.reportAt, r.lastReport+p.rtt)
	for r.missing.len > 0 && r.missing.at(0).lostAt <= r.received {
		r.lose(now, r.missing.pop())
	}
}

// lose starts a loss event, unless one began within a round trip.
func (r *receiver) lose(now float64, lost missing) {
	before := r.history.lossRate(r.expected)
	switch rtt := r.last.rtt; {
	case before == 0:
		r.history.begin(lost.sequence, firstInterval(max(r.bestRate, r.receiveRate(now)), cmp.Or(rtt, 1)))
	case lost.due > r.eventTime+rtt:
		r.history.add(lost.sequence)
	default:
		return
	}
	if r.eventTime = lost.due; r.history.lossRate(r.expected) > before {
		r.reportAt = now
	}
}

// firstInterval is the loss interval at which the equation gives the rate
// that slow start reached (section 6.3.1).
func firstInterval(reached, rtt float64) float64 {
	low, high := 0.0, 1.0
	for range 60 {
		if middle := float64((low + high) / 2); throughput(rtt, middle) > max(reached, 0.5/rtt) {
			low = middle
		} else {
			high = middle
		}
	}
	return 1 / high
}

// receiveRate is measured over the last round trip, so it is never below a packet in one.
func (r *receiver) receiveRate(now float64) float64 {
	if r.last.rtt == 0 {
		return 0
	}
	for r.recent.len > 1 && *r.recent.at(0) <= now-r.last.rtt {
		r.recent.pop()
	}
	return float64(r.recent.len) / r.last.rtt
}

func (r *receiver) report(now float64) report {
	rate := r.receiveRate(now)
	r.bestRate, r.reportAt, r.lastReport = max(r.bestRate, rate), never, now
	return report{r.last.sent, now - r.lastArrival, rate, r.history.lossRate(r.expected)}
}
