package tape

import (
	"errors"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/flat"
)

const (
	// relayBlocks is how far the recorder may get ahead of the readers whom it relays to.
	relayBlocks = 12
	// RelayBytes is the memory that Options.Passes may cost, with every track.
	RelayBytes = relayBlocks * flat.SpoolMemory
)

// relay keeps a tape off the disk. Once every pass that will ever be made is under way, a
// block need only last until they have all read it, so a few spools in memory take turns.
// The tape's mutex guards it.
type relay struct {
	// wanted has the next block of each pass that has begun.
	wanted []int
	spools [relayBlocks]flat.Spool
}

func (t *Tape) beginPass() (pass int, _ error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if pass = len(t.relay.wanted); pass > 0 && pass == t.options.Passes {
		return 0, errors.New("internal error: a tape was played more often than promised")
	}
	t.relay.wanted = append(t.relay.wanted, 0)
	return pass, nil
}

// leaveBehind says that a pass has no more need of the blocks before one.
func (t *Tape) leaveBehind(pass, block int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.relay.wanted[pass] = block
	t.freed.Signal()
}

func (t *Tape) endPass(pass int) { t.leaveBehind(pass, math.MaxInt) }

// nextSpool returns where the next block goes, which may mean waiting for the readers.
func (t *Tape) nextSpool() *flat.Spool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.options.Passes == 0 || len(t.relay.wanted) < t.options.Passes || t.options.Tracks&Future != 0 {
		return &t.spool
	}
	for slices.Min(t.relay.wanted) <= len(t.blocks)-relayBlocks {
		t.freed.Wait()
	}
	spool := &t.relay.spools[len(t.blocks)%relayBlocks]
	spool.Empty()
	return spool
}
