package policytest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/streamreplay/replay/policies"
)

// scripted misbehaves in whatever way its function does.
type scripted struct {
	cache *policies.Cache
	miss  func(*policies.Cache, policies.Segment)
}

func (scripted) Hit(policies.Segment)      {}
func (p scripted) Miss(s policies.Segment) { p.miss(p.cache, s) }

func TestTheSuiteCatchesCheats(t *testing.T) {
	calls := 0
	for complaint, miss := range map[string]func(*policies.Cache, policies.Segment){
		"does not fit": func(c *policies.Cache, s policies.Segment) { c.Store(s) },
		"same seed differ": func(c *policies.Cache, s policies.Segment) {
			if calls++; calls%7 == 0 && c.Fits(s) {
				c.Store(s)
			}
		},
		"cutting off the future": func(c *policies.Cache, s policies.Segment) {
			if int(s) < c.Segments()/2 && c.Fits(s) {
				c.Store(s)
			}
		},
		"without declaring policies.Future": func(c *policies.Cache, _ policies.Segment) { c.NextAccess() },
		"far larger than the cache": func(c *policies.Cache, s policies.Segment) {
			if c.Fits(s) {
				c.Store(s)
			} else if c.Holds(0) {
				c.Evict(0)
			}
		},
	} {
		spec := policies.Spec{Text: "cheat", Definition: policies.Definition{
			Needs: policies.PartialSegments,
			New:   func(c *policies.Cache, _ policies.Args) policies.Policy { return scripted{c, miss} },
		}}
		if err := check(t.Context(), spec); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want a complaint of %q", err, complaint)
		}
	}
}

// forgetful is FIFO with its own count of bytes, and whatever Forget a test gives it.
type forgetful struct {
	cache  *policies.Cache
	queue  []policies.Segment
	used   int64
	forget func(*forgetful, policies.Segment)
}

func (p *forgetful) Hit(policies.Segment)      {}
func (p *forgetful) Forget(s policies.Segment) { p.forget(p, s) }

func (p *forgetful) Miss(s policies.Segment) {
	for p.used+p.cache.Size(s) > p.cache.Capacity() {
		if len(p.queue) == 0 {
			return
		}
		victim := p.queue[0]
		p.unlist(victim)
		p.used -= p.cache.Size(victim)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.queue, p.used = append(p.queue, s), p.used+p.cache.Size(s)
}

func (p *forgetful) unlist(s policies.Segment) {
	at := slices.Index(p.queue, s)
	p.queue = slices.Delete(p.queue, at, at+1)
}

func TestTheSuiteCatchesBadForgetting(t *testing.T) {
	all, err := workloads()
	if err != nil {
		t.Fatal(err)
	}
	for complaint, forget := range map[string]func(*forgetful, policies.Segment){
		"<nil>":               func(p *forgetful, s policies.Segment) { p.unlist(s); p.used -= p.cache.Size(s) },
		"that is not held":    func(p *forgetful, s policies.Segment) { p.used -= p.cache.Size(s) },
		"give the space back": (*forgetful).unlist,
		"evicted in Forget":   func(p *forgetful, s policies.Segment) { p.cache.Evict(s) },
	} {
		spec := policies.Spec{Text: "cheat", Definition: policies.Definition{
			New: func(c *policies.Cache, _ policies.Args) policies.Policy { return &forgetful{cache: c, forget: forget} },
		}}
		if err := checkForgetting(t.Context(), spec, all[:1]); !strings.Contains(fmt.Sprint(err), complaint) {
			t.Errorf("got %v, want a complaint of %q", err, complaint)
		}
	}
}

// hoarder fills the cache once. Its blocks are right but for their flaw.
type hoarder struct {
	scripted
	held map[[2]int]bool
	flaw func(*policies.Block)
}

func (p hoarder) PlayBlock(b *policies.Block) {
	for c := range b.Caches {
		for i, s := range b.Segments {
			if key := [2]int{c, int(s)}; !p.held[key] {
				b.Missed[i] |= 1 << c
				if p.held[key] = b.Caches[c].Fits(b.Sizes[i]); p.held[key] {
					b.Caches[c].Store(b.Sizes[i])
				}
			}
		}
	}
	p.flaw(b)
}

func TestTheSuiteCatchesBlocksThatDiffer(t *testing.T) {
	fill := func(c *policies.Cache, s policies.Segment) {
		if c.Fits(s) {
			c.Store(s)
		}
	}
	for complaint, flaw := range map[string]func(*policies.Block){
		"<nil>":             func(*policies.Block) {},
		"PlayBlock differs": func(b *policies.Block) { b.Missed[len(b.Missed)-1] &^= 2 },
		"what does not fit": func(b *policies.Block) { b.Caches[0].Store(1) },
	} {
		spec := policies.Spec{Text: "cheat", Definition: policies.Definition{SizesAtOnce: 3, New: func(c *policies.Cache, _ policies.Args) policies.Policy {
			return hoarder{scripted{c, fill}, map[[2]int]bool{}, flaw}
		}}}
		short := churn(1, 9)
		short.requests = short.requests[:500]
		if err := compareWays(t.Context(), spec, short); !strings.Contains(fmt.Sprint(err), complaint) {
			t.Errorf("got %v, want a complaint of %q", err, complaint)
		}
	}
}
