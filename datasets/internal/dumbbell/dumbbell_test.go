package dumbbell

import (
	"math"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestThroughputEquation(t *testing.T) {
	// 1 / (0.1 x 0.08165 + 0.35 x 3 x 0.06124 x 0.01 x 1.0032)
	near(t, "the rate at 1% loss", throughput(0.1, 0.01), 113.51, 1e-4)
	near(t, "the first interval", firstInterval(113.51, 0.1), 100, 1e-3)
}

func TestLossIntervalsAreWeighted(t *testing.T) {
	var h history
	h.begin(0, 1000) // this one falls off the end
	sequence := 0
	for _, packets := range []int{80, 70, 60, 50, 40, 30, 20, 10} {
		sequence += packets
		h.add(sequence)
	}
	near(t, "with a short open interval", 1/h.lossRate(sequence+1), (100+0.8*50+0.6*60+0.4*70+0.2*80)/6, 1e-9)
	const older = 60 + 0.8*40 + 0.6*50 + 0.4*60 + 0.2*70
	near(t, "with a longer one", 1/h.lossRate(sequence+70), (70+older)/6, 1e-9)
	near(t, "with one that discounts history", 1/h.lossRate(sequence+1000), (1000+older/4)/(1+5.0/4), 1e-9)
}

func TestLossesWithinARoundTripAreOneEvent(t *testing.T) {
	r := receiver{reportAt: never}
	for sequence := range 200 {
		if sequence == 100 || sequence == 105 || sequence == 150 {
			continue
		}
		now := float64(sequence) / 100
		r.receive(now, packet{sequence, now, 0.1})
		if lost := r.history.lossRate(r.expected) > 0; lost != (sequence >= 103) {
			t.Fatalf("after packet %d, a loss is seen: %v", sequence, lost)
		}
		if r.reportAt <= now {
			r.report(now)
		}
	}
	if h := r.history; h.closed[0].packets != 50 || h.closed[2].discount != 0 {
		t.Errorf("the history is %v", h)
	}
	near(t, "the rate that the first interval gives", throughput(0.1, 1/r.history.closed[1].packets), 100, 0.11)
}

func TestSenderStartsSlowlyAndBacksOffInSilence(t *testing.T) {
	s, now := newSender(), 0.0
	feedback := func(receiveRate, lossRate float64) float64 {
		now += 0.125
		s.receive(now, report{echoed: now - 0.125, receiveRate: receiveRate, lossRate: lossRate})
		return s.rate
	}
	near(t, "the first rate", feedback(0, 0), 4/0.125, 0)
	near(t, "the second", feedback(32, 0), 64, 0)
	near(t, "the third", feedback(40, 0), 128, 0)
	near(t, "twice what was received", feedback(40, 0), 80, 0)
	near(t, "the rate after a loss", feedback(80, 0.02), throughput(0.125, 0.02), 0)
	near(t, "the timer", s.deadline, now+4*0.125, 0)
	for range 20 {
		before := s.rate
		s.timeOut(s.deadline)
		near(t, "the rate after silence", s.rate, max(before/2, 1.0/64), 1e-12)
	}
}

// lossy drops each packet of a TCP flow with a chance, by filling the link for a moment.
type lossy struct {
	*tcp
	chance float64
	random numeric.Random
}

func (l lossy) step(now float64) float64 {
	l.link.buffer = never
	if l.random.Float64() < l.chance {
		l.link.buffer = -never
	}
	return l.tcp.step(now)
}

func TestTCPFollowsTheSquareRootLaw(t *testing.T) {
	const rtt, seconds = 0.1, 1000
	for _, chance := range []float64{0.002, 0.01} {
		flow := lossy{newTCP(&bottleneck{service: 1e-6}, rtt), chance, numeric.NewRandom(1, 1)}
		if err := run(t.Context(), []alarm{{0, flow}}, seconds); err != nil {
			t.Fatal(err)
		}
		near(t, "packets a second", float64(flow.oldest)/seconds, math.Sqrt(1.5/chance)/rtt, 0.15)
	}
}

func TestTCPAloneKeepsTheLinkBusy(t *testing.T) {
	link := newBottleneck(Scenario{Bitrate: 2e6, RTT: 0.1}, numeric.Random{})
	flow := newTCP(link, 0.1)
	if err := run(t.Context(), []alarm{{0, flow}}, 200); err != nil {
		t.Fatal(err)
	}
	near(t, "the time spent sending", float64(flow.oldest)*link.service, 200, 0.02)
}
