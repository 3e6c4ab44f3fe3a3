package server

var _ = register(&Model{
	Name: "trafficserver", SizeSetting: "storage.config", keeper: newRing, reserved: 3 << 20,
	Summary: "A ring that is overwritten in the order of writing, so hits rescue nothing. Whole objects; ranges that miss are passed on.",
	quirks: func(r *rules) {
		r.revalidates, r.passRangesFrom, r.loggedHeaders = true, 0, 300
	},
	space: func(body int64) int64 {
		const overhead, large = 2450, 256 << 10
		if body+overhead > large {
			return roundUp(body+overhead, 32<<10)
		}
		return roundUp(body+overhead, 4<<10)
	},
	Parameters: []Parameter{
		duration("heuristic_min_lifetime", "1h", "the lifetime of a response that states none, if it is stored", func(r *rules, v int64) { r.ttl = v }),
		count("required_headers", "2", 0, 2, "2 stores only responses that state a lifetime", func(r *rules, v int64) {
			if v == 2 {
				r.ttl = unset
			}
		}),
		toggle("enable_read_while_writer", "on", "let requests share a fetch whose headers have come", collapseBy(shareOnceBegun)),
		size("max_doc_size", "", "larger objects are not stored (default no limit)", func(r *rules, v int64) {
			if v > 0 {
				r.largestObject = v
			}
		}),
	},
})

// ring is Traffic Server's disk. A copy that is purged or replaced keeps its
// place until it is overwritten. An entry's stamp numbers its latest write.
type ring struct {
	*tier
	writes  []segment // the oldest first
	written uint32
	taken   int64
}

func newRing(t *tier) keeper { return &ring{tier: t} }

func (r *ring) admit(s segment) bool {
	needed := r.space(s)
	if needed > r.capacity {
		return false
	}
	for r.taken += needed; r.taken > r.capacity; {
		oldest := r.writes[0]
		if r.taken -= r.space(oldest); r.entries[oldest].stamp == r.written-uint32(len(r.writes)) {
			r.drop(oldest, Evicted)
		}
		r.writes = r.writes[1:]
	}
	r.entries[s].stamp, r.writes = r.written, append(r.writes, s)
	r.written++
	return true
}

func (r *ring) looked(segment)   {}
func (r *ring) unstored(segment) {}
func (r *ring) round()           {}
