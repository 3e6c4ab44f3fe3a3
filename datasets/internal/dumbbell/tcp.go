package dumbbell

import "math"

const (
	initialWindow          = 2
	clockTick              = 0.01
	initialTimeout         = 1.0
	minTimeout, maxTimeout = 0.2, 64.0
)

// tcp is an endless transfer with selective acknowledgements (after RFC 6675)
// and a retransmission timer (RFC 6298). Every packet is acknowledged.
type tcp struct {
	link *bottleneck
	rtt  float64

	window, threshold float64
	// pipe counts the packets that the sender believes to be on their way.
	pipe int
	// acknowledged has an entry for each packet from oldest on.
	acknowledged fifo[bool]
	oldest       int
	// The window is halved at most once before recoverAt is acknowledged.
	recoverAt  int
	recovering bool
	toResend   fifo[int]

	acks     wire[ack]
	acksSeen int
	holes    fifo[hole]
	// Acknowledgements up to number staleAcks are of packets sent before a timeout.
	staleAcks int

	smoothedRTT, deviation, timeout, deadline float64
}

type ack struct {
	sequence int
	sent     float64
}

// hole is a dropped packet, which the sender misses once it has seen some acknowledgements.
type hole struct{ sequence, missedAt int }

func newTCP(link *bottleneck, rtt float64) *tcp {
	return &tcp{link: link, rtt: rtt, window: initialWindow, threshold: never, timeout: initialTimeout + rtt}
}

func (t *tcp) step(now float64) float64 {
	switch {
	case t.deadline == 0: // the start
		t.deadline = now + t.timeout
	case t.acks.due() <= now:
		t.receive(now, t.acks.pop().message)
	default:
		t.timeOut(now)
	}
	for float64(t.pipe+1) <= t.window {
		t.send(now)
	}
	return max(now, min(t.acks.due(), t.deadline))
}

func (t *tcp) send(now float64) {
	sequence, resent := t.nextToSend()
	t.pipe++
	if crossed, accepted := t.link.offer(now); accepted {
		t.acks.send(crossed+t.rtt, ack{sequence, now})
	} else if !resent { // only the timer finds a second loss of one packet
		t.holes.push(hole{sequence, t.acksSeen + t.acks.len + reordering})
	}
}

func (t *tcp) nextToSend() (sequence int, resent bool) {
	for t.toResend.len > 0 {
		if sequence := t.toResend.pop(); sequence >= t.oldest && !*t.acknowledged.at(sequence - t.oldest) {
			return sequence, true
		}
	}
	t.acknowledged.push(false)
	return t.oldest + t.acknowledged.len - 1, false
}

func (t *tcp) receive(now float64, a ack) {
	if t.acksSeen++; t.acksSeen > t.staleAcks {
		t.pipe--
	}
	if a.sequence >= t.oldest {
		*t.acknowledged.at(a.sequence - t.oldest) = true
	}
	if a.sequence == t.oldest {
		t.advance(now, now-a.sent)
	}
	for t.holes.len > 0 && t.holes.at(0).missedAt <= t.acksSeen {
		lost := t.holes.pop().sequence
		t.pipe--
		t.toResend.push(lost)
		if t.oldest >= t.recoverAt {
			t.halve()
			t.window, t.recovering, t.deadline = t.threshold, true, now+t.timeout
			t.send(now)
		}
	}
}

// advance follows a rise in the cumulative acknowledgement.
func (t *tcp) advance(now, sample float64) {
	for t.acknowledged.len > 0 && *t.acknowledged.at(0) {
		t.acknowledged.pop()
		t.oldest++
	}
	if t.smoothedRTT == 0 {
		t.smoothedRTT, t.deviation = sample, sample/2
	}
	t.deviation = blend(t.deviation, math.Abs(sample-t.smoothedRTT), 1.0/4)
	t.smoothedRTT = blend(t.smoothedRTT, sample, 1.0/8)
	t.timeout = max(minTimeout, t.smoothedRTT+max(clockTick, float64(4*t.deviation)))
	t.deadline = now + t.timeout
	switch {
	case t.recovering:
		t.recovering = t.oldest < t.recoverAt
	case t.window < t.threshold:
		t.window++
	default:
		t.window += 1 / t.window
	}
}

func (t *tcp) halve() {
	t.threshold, t.recoverAt = max(2, math.Floor(t.window/2)), t.oldest+t.acknowledged.len
}

func (t *tcp) timeOut(now float64) {
	t.halve()
	t.window, t.pipe, t.recovering, t.staleAcks = 1, 0, false, t.acksSeen+t.acks.len
	t.holes.clear()
	t.toResend.clear()
	for i := range t.acknowledged.len {
		t.toResend.push(t.oldest + i)
	}
	t.timeout = min(2*t.timeout, maxTimeout)
	t.deadline = now + t.timeout
}
