package server

import (
	"time"

	"github.com/streamreplay/replay/internal/engine/tape"
)

// Times are in microseconds since the trace's first row.
const (
	second  = 1_000_000
	forever = 1 << 60
	// unset is a lifetime that nobody has given.
	unset = -1
)

// collapsing is what a request does when its segment is already being fetched. The zero value fetches it again.
type collapsing uint8

const (
	// share waits for that fetch.
	share collapsing = iota + 1
	// shareOnceBegun waits for it only if its headers have come.
	shareOnceBegun
	// lock looks again from time to time, as nginx does.
	lock
)

// rules are how one server, or one of its locations, treats a request.
type rules struct {
	// off passes every request on.
	off bool

	// ttl is for responses that state no lifetime, and sliceTTL for their slices; unset stores none of them.
	ttl, sliceTTL int64
	// timeless ignores lifetimes, and all else that the ideal cache does.
	timeless                          bool
	ignoresHeaders, refusesCookies    bool
	ignoresAge, countsInWholeSeconds  bool
	revalidates, refreshesBehindStale bool
	// countsFromHeaders starts a lifetime when the response comes, not when it was asked for.
	countsFromHeaders bool
	// refusesExpired stores nothing whose lifetime is 0.
	refusesExpired bool
	// An expired segment is served for stale, and dropped when keep has passed too.
	stale, keep int64

	collapsing           collapsing
	lockTimeout, lockAge int64

	minUses int64
	// slice is the unit of caching, or 0 for whole objects.
	slice int64
	// A range that misses is passed on if it starts at passRangesFrom or later.
	passRangesFrom int64
	// fetchesWhole asks for the whole unit before knowing whether it can be stored.
	fetchesWhole       bool
	passesConditionals bool
	// abandons ends a fetch whose client has hung up, unless little of it is left.
	abandons      bool
	largestObject int64

	// A stored segment takes its body and overhead, rounded up to a block, which is a power of two.
	overhead, block int64
	// loggedHeaders is how much of a logged size is headers, where the log counts them.
	loggedHeaders int64

	capacity int64 // set only by a parameter
	nginx    nginxSettings
	varnish  varnishSettings
	squid    squidSettings
}

// plainRules store everything for ever.
func plainRules() rules {
	return rules{
		ttl: forever, sliceTTL: unset, keep: forever, minUses: 1,
		passRangesFrom: forever, largestObject: forever, block: 1, loggedHeaders: 400,
	}
}

// lifetime returns how long a response stays fresh, or unset if it may not be stored.
func (r *rules) lifetime(ask *tape.Ask) int64 {
	switch {
	case r.timeless:
		return forever
	case ask.Flags&tape.SetsCookie != 0 && r.refusesCookies, ask.Flags&tape.Uncacheable != 0 && !r.ignoresHeaders:
		return unset
	case ask.MaxAge == 0 || r.ignoresHeaders:
		return r.ttl
	case ask.MaxAge == 1 && r.refusesExpired:
		return unset
	}
	return int64(ask.MaxAge-1) * second
}

func microseconds(count int64) time.Duration {
	return time.Duration(min(count, forever/1000)) * time.Microsecond
}

func roundUp(size, block int64) int64 { return (size + block - 1) / block * block }
