// Package dumbbell simulates, packet by packet, one TFRC flow (RFC 5348) that
// shares a bottleneck with TCP flows. Times are seconds and sizes are packets.
//
// Nothing queues but the bottleneck, which serves in order. So a packet's fate
// is known as it is sent, and each flow keeps its own future events in order.
package dumbbell

import (
	"context"
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// PacketBits is the size of every data packet, with its header.
const PacketBits = payloadBits + headerBits

const (
	payloadBits, headerBits = 1000 * 8.0, 40 * 8.0

	never = math.MaxFloat64
	// reordering is how many later packets must arrive before one counts as lost.
	reordering = 3
	// rttSpread keeps the flows from moving in step.
	rttSpread = 0.025
	// accessSpeedup is how much faster than the bottleneck the other links are.
	accessSpeedup = 20
)

// Scenario is the network.
type Scenario struct {
	// Bitrate is the bottleneck's, and RTT the round trip with nothing queued.
	Bitrate, RTT float64
	TCPFlows     int
	// RED drops early, and not only when the buffer is full.
	RED bool
}

// flow is both ends of a connection.
type flow interface {
	// step handles the earliest event, which is due now, and returns the time of the next.
	step(now float64) float64
}

type alarm struct {
	at   float64
	flow flow
}

// Run returns how many TFRC packets arrive in each of some intervals.
func (s Scenario) Run(ctx context.Context, random numeric.Random, intervals int, interval float64) ([]int64, error) {
	link := newBottleneck(s, random)
	// A packet also crosses two access links, and its acknowledgement the bottleneck.
	sending := (2*PacketBits/accessSpeedup + headerBits) / s.Bitrate
	ownRTT := func() float64 { return float64(s.RTT*random.Between(1-rttSpread, 1+rttSpread)) + sending }
	tfrc := newTFRC(link, ownRTT())
	tfrc.arrivals, tfrc.interval = make([]int64, intervals), interval
	alarms := []alarm{{0, tfrc}}
	for range s.TCPFlows {
		alarms = append(alarms, alarm{random.Float64(), newTCP(link, ownRTT())})
	}
	return tfrc.arrivals, run(ctx, alarms, float64(intervals)*interval)
}

func run(ctx context.Context, alarms []alarm, end float64) error {
	for i := len(alarms) / 2; i >= 0; i-- {
		sink(alarms, i)
	}
	for events := 0; alarms[0].at < end; events++ {
		if events%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		alarms[0].at = alarms[0].flow.step(alarms[0].at)
		sink(alarms, 0)
	}
	return nil
}

// sink moves an alarm down to its place in a binary heap.
func sink(alarms []alarm, i int) {
	for child := 2*i + 1; child < len(alarms); i, child = child, 2*child+1 {
		if child+1 < len(alarms) && alarms[child+1].at < alarms[child].at {
			child++
		}
		if alarms[i].at <= alarms[child].at {
			return
		}
		alarms[i], alarms[child] = alarms[child], alarms[i]
	}
}

// blend moves an average towards a sample. The conversion forbids a fused
// multiply-add, which would round differently on some processors.
func blend(average, sample, weight float64) float64 {
	return average + float64(weight*(sample-average))
}
