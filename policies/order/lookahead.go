package order

import (
	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies"
)

// Lookahead says what a policy reads of each segment that it pops, so that a
// queue can start loading that early. Make it with ReadsSize or ReadsState.
type Lookahead struct{ prefetcher *flat.Prefetcher }

// ReadsSize is for a policy that only evicts what it pops.
func ReadsSize(cache *policies.Cache) Lookahead { return Lookahead{(*proxy.Cache)(cache).Sizes()} }

// ReadsState is for a policy that also touches its policies.PerSegment state.
func ReadsState(cache *policies.Cache) Lookahead { return Lookahead{(*proxy.Cache)(cache).State()} }
