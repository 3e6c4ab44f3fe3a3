package dumbbell

import "math"

// tfrc joins a TFRC sender to its receiver, and counts what arrives.
type tfrc struct {
	link     *bottleneck
	oneWay   float64
	sender   sender
	receiver receiver
	packets  wire[packet]
	reports  wire[report]

	arrivals []int64
	interval float64
}

// packet is the header of a data packet (RFC 5348, section 3.2.1).
type packet struct {
	sequence  int
	sent, rtt float64
}

// report is a feedback packet (section 3.2.2).
type report struct {
	// echoed is when the last packet was sent, and held how long ago it arrived.
	echoed, held          float64
	receiveRate, lossRate float64
}

func newTFRC(link *bottleneck, rtt float64) *tfrc {
	return &tfrc{link: link, oneWay: rtt / 2, sender: newSender(), receiver: receiver{reportAt: never}}
}

func (t *tfrc) step(now float64) float64 {
	switch {
	case t.packets.due() <= now:
		t.arrivals[min(int(now/t.interval), len(t.arrivals)-1)]++
		t.receiver.receive(now, t.packets.pop().message)
	case t.receiver.reportAt <= now:
		t.reports.send(now+t.oneWay, t.receiver.report(now))
	case t.reports.due() <= now:
		t.sender.receive(now, t.reports.pop().message)
	case t.sender.deadline <= now:
		t.sender.timeOut(now)
	default:
		sent := t.sender.send(now)
		if crossed, accepted := t.link.offer(now); accepted {
			t.packets.send(crossed+t.oneWay, sent)
		}
	}
	return max(now, min(t.packets.due(), t.receiver.reportAt, t.reports.due(), t.sender.deadline, t.sender.sendAt()))
}

// throughput is the packets a second that TCP would get (section 3.1, with b = 1).
// Its timeout is a round trip and a margin, about what ns-2's coarse timer gives.
func throughput(rtt, lossRate float64) float64 {
	const timeoutMargin = 0.25
	p := lossRate
	timeouts := float64((rtt + timeoutMargin) * 3 * math.Sqrt(3*p/8) * p * (1 + float64(32*p*p)))
	return 1 / (float64(rtt*math.Sqrt(2*p/3)) + timeouts)
}
