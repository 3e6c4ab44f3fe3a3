package machine

import (
	"sync"
	"time"
)

const (
	tableEntries = 1 << 20
	steps        = 400_000
)

var tables = sync.Pool{New: func() any { return new([tableEntries]uint32) }}

// Yardstick runs a few milliseconds of what replays are made of: scattered reads
// and writes, and branches that cannot be predicted.
// It tells a slower machine from slower code. Stored timings are compared with it: it must never change.
func Yardstick() float64 {
	table, _ := tables.Get().(*[tableEntries]uint32)
	defer tables.Put(table)
	clear(table[:])
	began := time.Now()
	state := uint64(1)
	for range steps {
		state = state*6364136223846793005 + 1442695040888963407
		entry := &table[(state>>44)>>(state>>32&7)]
		if (*entry^uint32(state>>40))&1 == 0 {
			*entry += 3
		} else {
			table[*entry%tableEntries]++
		}
	}
	return time.Since(began).Seconds()
}
