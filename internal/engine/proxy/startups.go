package proxy

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"maps"
	"slices"
	"sync"

	"github.com/streamreplay/replay/internal/engine/tape"
)

// startups counts one flow's delayed starts by how much each waited for. That
// keeps percentiles exact without a value for every viewing.
type startups struct {
	// units counts by bytes, modulo 256, and so stays in the processor's cache.
	units *unitCounts
	// rest counts by bits: what overflowed units, and what it has no place for.
	rest map[int64]int64
}

// unitCounts is a whole number of words, which are read at once to skip the empty.
type unitCounts [tape.StartupBytes + 8]uint8

// spareUnits saves a sweep of many short cells from collecting a megabyte for each.
var spareUnits = sync.Pool{New: func() any { return new(unitCounts) }}

// The map serves alone up to this many amounts, so that many flows stay small.
const fewAmounts = 8 << 10

// addWhole counts a start for each number of bytes, none above tape.StartupBytes.
func (s *startups) addWhole(waits []uint32) {
	const fewWaits = 256
	for ; s.units == nil && len(waits) > 0; waits = waits[1:] {
		if s.add(8*int64(waits[0]), 1); s.units == nil && len(waits) > fewWaits {
			s.units = spareUnits.Get().(*unitCounts)
		}
	}
	units := s.units
	for _, bytes := range waits {
		if units[bytes]++; units[bytes] == 0 {
			s.add(8*int64(bytes), 256)
		}
	}
}

func (s *startups) addSeveral(bytes int64, starts uint8) {
	if s.units == nil {
		s.units = spareUnits.Get().(*unitCounts)
	}
	if s.units[bytes] += starts; s.units[bytes] < starts {
		s.add(8*bytes, 256)
	}
}

func (s *startups) add(bits, starts int64) {
	if s.units != nil && starts == 1 && bits%8 == 0 && bits <= 8*tape.StartupBytes {
		s.addSeveral(bits/8, 1)
		return
	}
	if s.rest == nil {
		s.rest = map[int64]int64{}
	}
	if s.rest[bits] += starts; s.units == nil && len(s.rest) >= fewAmounts {
		s.units = spareUnits.Get().(*unitCounts)
	}
}

func resetStartups(byFlow []startups) {
	for _, s := range byFlow {
		if s.units != nil {
			clear(s.units[:])
			spareUnits.Put(s.units)
		}
	}
	clear(byFlow)
}

// each passes the counts to use in rising order of bits. An amount may come twice.
func (s *startups) each(use func(bits, starts int64)) {
	rest := slices.Sorted(maps.Keys(s.rest))
	for first := 0; s.units != nil && first < len(s.units); first += 8 {
		if binary.LittleEndian.Uint64(s.units[first:]) == 0 {
			continue
		}
		for i, starts := range s.units[first : first+8] {
			if starts == 0 {
				continue
			}
			bits := 8 * int64(first+i)
			for ; len(rest) > 0 && rest[0] < bits; rest = rest[1:] {
				use(rest[0], s.rest[rest[0]])
			}
			use(bits, int64(starts))
		}
	}
	for _, bits := range rest {
		use(bits, s.rest[bits])
	}
}

// Delay is a waiting time, and how many starts had it.
type Delay struct {
	Seconds float64
	Starts  int64
}

// delaysOf returns the distinct waits in rising order.
func delaysOf(byFlow []startups, origin *Link) (delays []Delay) {
	most := 0
	for _, s := range byFlow {
		if most += len(s.rest); s.units != nil {
			most += len(s.units) - bytes.Count(s.units[:], []byte{0})
		}
	}
	delays = slices.Grow(delays, most)
	for flow := range byFlow {
		byFlow[flow].each(func(bits, starts int64) { delays = append(delays, Delay{origin.Wait(flow, bits), starts}) })
	}
	if len(byFlow) > 1 {
		slices.SortFunc(delays, func(a, b Delay) int { return cmp.Compare(a.Seconds, b.Seconds) })
	}
	distinct := delays[:0]
	for _, delay := range delays {
		if last := len(distinct) - 1; last >= 0 && distinct[last].Seconds == delay.Seconds {
			distinct[last].Starts += delay.Starts
		} else {
			distinct = append(distinct, delay)
		}
	}
	return distinct
}
