package server

import (
	"cmp"
	"slices"
	"testing"

	"github.com/streamreplay/replay/internal/base/numeric"
)

func TestAnAgendaKeepsItsEventsInOrder(t *testing.T) {
	random := numeric.NewRandom(1, 0)
	// From fetches that all take alike, to those that seldom do.
	for _, spread := range []int64{1, 3, 1000} {
		var a agenda
		var want []due
		for order := range int64(20_000) {
			d := due{Time: order/4 + random.Int64N(spread), Order: order, Item: event{request: requestID(order)}}
			if random.IntN(50) == 0 {
				d.Time += 500
			}
			a.push(d)
			at, _ := slices.BinarySearchFunc(want, d.Time+1, func(d due, time int64) int { return cmp.Compare(d.Time, time) })
			for want = slices.Insert(want, at, d); len(want) > 0 && random.IntN(2) == 0; want = want[1:] {
				if time, got := a.firstTime(), a.pop(); time != want[0].Time || got != want[0].Item {
					t.Fatalf("spread %d: got %v at %d, want %v", spread, got, time, want[0])
				}
			}
			if len(want) == 0 && a.firstTime() != never {
				t.Fatalf("spread %d: an empty agenda has an event at %d", spread, a.firstTime())
			}
		}
	}
}
