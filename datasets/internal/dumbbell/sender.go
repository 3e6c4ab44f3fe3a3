package dumbbell

import "math"

const (
	// slowestRate is a packet in t_mbi, 64 s.
	slowestRate = 1.0 / 64
	// initialPackets is RFC 3390's first window, for packets of this size.
	initialPackets = 4
	// rttWeight is 1 - q.
	rttWeight = 0.1
)

// sender follows section 4 of RFC 5348. It always has data to send.
type sender struct {
	// rate is X, and pace X_inst / X, which eases off as the queue grows (section 4.5).
	rate, pace    float64
	rtt, rootMean float64
	lossRate      float64
	// receiveRates is X_recv_set.
	receiveRates fifo[receiveRate]
	lastDoubled  float64
	// deadline is the no-feedback timer.
	deadline float64
	lastSent float64
	sequence int
}

type receiveRate struct{ at, rate float64 }

func newSender() sender { return sender{rate: 1, pace: 1, deadline: 2, lastSent: -1} }

func (s *sender) sendAt() float64 { return s.lastSent + 1/max(s.rate*s.pace, slowestRate) }

func (s *sender) send(now float64) packet {
	s.lastSent = now
	s.sequence++
	return packet{s.sequence - 1, now, s.rtt}
}

// receive is section 4.3.
func (s *sender) receive(now float64, r report) {
	sample := now - r.echoed - r.held
	root := math.Sqrt(sample)
	if s.rtt == 0 {
		s.rtt, s.rootMean, s.rate, s.lastDoubled = sample, root, initialPackets/sample, now
		s.receiveRates.push(receiveRate{now, math.Inf(1)})
	}
	s.rtt, s.rootMean = blend(s.rtt, sample, rttWeight), blend(s.rootMean, root, rttWeight)
	s.pace, s.lossRate = s.rootMean/root, r.lossRate
	s.receiveRates.push(receiveRate{now, r.receiveRate})
	for now-s.receiveRates.at(0).at > 2*s.rtt {
		s.receiveRates.pop()
	}
	if s.lossRate > 0 {
		s.followEquation()
	} else if now-s.lastDoubled >= s.rtt { // slow start
		s.rate, s.lastDoubled = max(2*min(s.rate, s.bestReceiveRate()), initialPackets/s.rtt), now
	}
	s.restartTimer(now)
}

func (s *sender) bestReceiveRate() (best float64) {
	for i := range s.receiveRates.len {
		best = max(best, s.receiveRates.at(i).rate)
	}
	return best
}

func (s *sender) followEquation() {
	s.rate = max(min(throughput(s.rtt, s.lossRate), 2*s.bestReceiveRate()), slowestRate)
}

// timeOut halves the rate when feedback stops (section 4.4).
func (s *sender) timeOut(now float64) {
	if s.lossRate == 0 {
		s.rate = max(s.rate/2, slowestRate)
	} else {
		limit := max(min(s.bestReceiveRate(), throughput(s.rtt, s.lossRate)/2), slowestRate)
		s.receiveRates.clear()
		s.receiveRates.push(receiveRate{now, limit / 2})
		s.followEquation()
	}
	s.restartTimer(now)
}

func (s *sender) restartTimer(now float64) { s.deadline = now + max(4*s.rtt, 2/s.rate) }
