package dumbbell

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// bottleneck is a link behind a buffer, which is sized by the bandwidth-delay product.
type bottleneck struct {
	// service is the time to send a packet.
	service   float64
	buffer    float64
	busyUntil float64
	red       *red // nil for droptail
}

func newBottleneck(s Scenario, random numeric.Random) *bottleneck {
	const smallestBuffer = 4
	link := &bottleneck{service: PacketBits / s.Bitrate}
	link.buffer = max(smallestBuffer, math.Floor(s.RTT*s.Bitrate/payloadBits))
	if s.RED {
		// ns-2 counts a RED buffer in its own units too, so it holds half as much.
		link.red, link.buffer = newRED(link.service, s.RTT, random), math.Ceil(link.buffer/unitsPerPacket)
	}
	return link
}

// offer returns when a packet will have crossed the link, unless it is dropped.
func (b *bottleneck) offer(now float64) (crossed float64, accepted bool) {
	backlog := (b.busyUntil - now) / b.service
	if b.red != nil && b.red.drops(backlog) || backlog > b.buffer {
		return 0, false
	}
	b.busyUntil = max(b.busyUntil, now) + b.service
	return b.busyUntil, true
}
