package python

import (
	"fmt"
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/proxy"
)

// call is what a message asks of the host.
type call int64

const (
	callBlock call = iota
	callHit
	callMiss
	callForget
)

// decision is a store, or the eviction of the complement of segment, at some access of a message.
type decision struct{ at, segment int64 }

// policy fails its cell, as any policy does, by a panic.
type policy struct {
	cache   *proxy.Cache
	process *process
	message []int64
	// The host has decided the accesses from tick first to end; pending is what has yet to be done of that.
	first, end         int64
	decisions, pending []decision
}

// Start makes the policy for one cell, and its process, which ends with the cell.
func (s *Script) Start(cache *proxy.Cache, parameters map[string]string) proxy.Policy {
	started, err := s.start(order{Parameters: parameters, Capacity: cache.Capacity(), Seed: cache.Settings().Seed})
	if err != nil {
		panic(err)
	}
	cache.AtEnd(started.stop)
	p := &policy{cache: cache, process: started}
	p.ask(cache.Catalog().Sizes)
	if p.apply(0); s.forgets {
		return forgetter{p}
	}
	return p
}

func (p *policy) ask(message []int64) {
	p.process.send(flat.Bytes(message))
	reply, err := p.process.receive()
	if err != nil {
		panic(err)
	}
	const decisionBytes = 16
	p.decisions = flat.Resize(p.decisions, len(reply)/decisionBytes)
	copy(flat.Bytes(p.decisions), reply)
	p.pending = p.decisions
}

// apply makes the decisions of one access.
func (p *policy) apply(at int64) {
	for ; len(p.pending) > 0 && p.pending[0].at == at; p.pending = p.pending[1:] {
		number := p.pending[0].segment
		s, stores := proxy.Segment(max(number, ^number)), number >= 0
		switch {
		case max(number, ^number) >= int64(len(p.cache.Catalog().Sizes)):
			p.broke("it named a segment that does not exist")
		case stores && (p.cache.Holds(s) || p.cache.Size(s) > p.cache.Free()):
			p.broke("it stored a segment that is already held, or does not fit")
		case stores:
			p.cache.Store(s)
		case !p.cache.Holds(s):
			p.broke("it evicted a segment that is not held")
		default:
			p.cache.Evict(s)
		}
	}
}

func (p *policy) broke(rule string) { panic(fmt.Sprintf("%s: %s", p.process.script.path, rule)) }

// tell costs a round trip for the one access.
func (p *policy) tell(what call, s proxy.Segment) {
	p.message = append(p.message[:0], int64(what), p.cache.Free(), 1, int64(s), int64(math.Round(p.cache.Now()*1e6)), p.cache.Size(s))
	p.ask(p.message)
	p.apply(0)
}

func (p *policy) Hit(s proxy.Segment)  { p.tell(callHit, s) }
func (p *policy) Miss(s proxy.Segment) { p.tell(callMiss, s) }

type forgetter struct{ *policy }

func (f forgetter) Forget(s proxy.Segment) { f.tell(callForget, s) }

// PlayBlock asks about all that has been read, since blocks are short where scored and unscored viewings overlap.
func (p *policy) PlayBlock(block *proxy.Block) {
	if block.First >= p.end {
		segments, times := proxy.Ahead(block)
		p.message = append(p.message[:0], int64(callBlock), p.cache.Free(), int64(len(segments)))
		for _, s := range segments {
			p.message = append(p.message, int64(s))
		}
		p.message = append(p.message, times...)
		p.ask(p.message)
		p.first, p.end = block.First, block.First+int64(len(segments))
	}
	proxy.PlayChecked(block, decided{p})
	if block.First+int64(len(block.Segments)) == p.end && len(p.pending) > 0 {
		p.broke("it acted at an access that it was not told of")
	}
}

func (p *policy) PlaysChecked() {}

// decided is the policy once the host has answered.
type decided struct{ *policy }

func (d decided) Hit(proxy.Segment)  { d.apply(d.cache.Tick() - d.first) }
func (d decided) Miss(proxy.Segment) { d.apply(d.cache.Tick() - d.first) }
