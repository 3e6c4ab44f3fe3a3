package datasets

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/streamreplay/replay/datasets/internal/dumbbell"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// Queue is how a bottleneck chooses the packets to drop.
type Queue string

// The queues.
const (
	RED      Queue = "red"
	DropTail Queue = "droptail"
)

// TFRC is the rate that a TCP-friendly stream (RFC 5348) gets through a
// bottleneck that it shares with TCP flows, simulated packet by packet.
type TFRC struct {
	// Bottleneck is in bit/s. Its buffer is one bandwidth-delay product, or half with RED.
	Bottleneck int64
	TCPFlows   int64
	// RTT is the round trip with nothing queued.
	RTT   time.Duration
	Queue Queue
	// Duration is a whole number of Intervals, each of which is one sample.
	Duration, Interval time.Duration
	// Flows is how many the trace has. Each is a simulation of its own, and
	// does not depend on how many others there are.
	Flows int64
	Seed  uint64
}

// DefaultTFRC returns what `replay generate tfrc` makes with no flags.
func DefaultTFRC() TFRC {
	return TFRC{
		Bottleneck: 5e6, TCPFlows: 4, RTT: 82 * time.Millisecond, Queue: RED,
		Duration: 400 * time.Second, Interval: time.Second, Flows: 1, Seed: 1,
	}
}

// leastCheckedPackets is the bandwidth-delay product from which the simulation agrees with ns-2.
const leastCheckedPackets = 20

// Generate makes the trace.
func (t TFRC) Generate(ctx context.Context) (*trace.Bandwidth, error) {
	const name = "tfrc"
	packetRate := float64(t.Bottleneck) / dumbbell.PacketBits
	samples := int64(t.Duration / max(1, t.Interval))
	err := check(name,
		rule{t.Bottleneck >= 1e4, "bottleneck must be 10kbit/s or more; give it a unit, as in 5Mbit"},
		rule{t.TCPFlows >= 0 && t.TCPFlows <= 10_000, "tcp-flows must be from 0 to 10,000"},
		rule{t.RTT >= time.Millisecond && t.RTT <= 10*time.Second, "rtt must be from 1ms to 10s"},
		rule{packetRate*t.RTT.Seconds() <= 1e6, "bottleneck x rtt must be 1GB or less"},
		rule{t.Queue == RED || t.Queue == DropTail, "queue must be red or droptail"},
		rule{t.Interval >= time.Millisecond, "interval must be 1ms or more"},
		rule{t.Duration >= t.Interval && t.Duration <= 30*24*time.Hour, "duration must be from one interval to 30d"},
		rule{t.Duration%max(1, t.Interval) == 0, "duration must be a whole number of intervals"},
		rule{t.Flows > 0 && t.Flows <= maxFlows, flowsRule},
		rule{float64(t.Flows)*float64(samples) <= maxSamples, "flows x duration / interval must be 50M samples or fewer"},
		rule{float64(t.Flows)*t.Duration.Seconds()*packetRate <= 1e10, "flows x duration x bottleneck must be 10TB or less, as every packet is simulated"})
	if err != nil {
		return nil, err
	}
	scenario := dumbbell.Scenario{Bitrate: float64(t.Bottleneck), RTT: t.RTT.Seconds(), TCPFlows: int(t.TCPFlows), RED: t.Queue == RED}
	flows := make([]trace.Flow, t.Flows)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for number := range flows {
		group.Go(func() error {
			packets, err := scenario.Run(ctx, numeric.NewRandom(t.Seed, uint64(number)), int(samples), t.Interval.Seconds())
			flows[number] = evenFlow(number, packets, t.Interval, dumbbell.PacketBits/t.Interval.Seconds())
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	generated := &trace.Bandwidth{Name: name, Flows: flows}
	if packetRate*t.RTT.Seconds() < leastCheckedPackets {
		generated.Notes = []string{fmt.Sprintf("bottleneck x rtt is under %d packets; with so small a buffer, the rates can be far from ns-2's", leastCheckedPackets)}
	}
	return generated, nil
}
