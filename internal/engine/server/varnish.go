package server

type varnishSettings struct{ lruInterval, nukeLimit, shortLived int64 }

var _ = register(&Model{
	Name: "varnish", SizeSetting: "-s malloc", keeper: newNuker,
	Summary: "malloc storage and the built-in VCL: LRU that evicts as it stores, with grace. Whole objects.",
	quirks: func(r *rules) {
		r.overhead, r.collapsing, r.countsFromHeaders = 350, share, true
		r.refusesCookies, r.revalidates, r.refreshesBehindStale, r.fetchesWhole, r.refusesExpired = true, true, true, true, true
	},
	Parameters: []Parameter{
		duration("default_ttl", "120s", "the lifetime of a response that states none", func(r *rules, v int64) { r.ttl = v }),
		duration("default_grace", "10s", "how long an expired object is still served, while it is refreshed", func(r *rules, v int64) { r.stale = v }),
		duration("default_keep", "0s", "how long it is then kept, to be revalidated", func(r *rules, v int64) { r.keep = v }),
		duration("lru_interval", "2s", "a hit moves an object only if it has not moved for this long", func(r *rules, v int64) { r.varnish.lruInterval = v }),
		count("nuke_limit", "50", 0, 1<<31, "a fetch that needs more evictions than this is cut short", func(r *rules, v int64) { r.varnish.nukeLimit = v }),
		duration("shortlived", "10s", "an object kept for less than this in all lives outside the size limit", func(r *rules, v int64) { r.varnish.shortLived = v }),
	},
})

// nuker is Varnish's LRU. An entry's stamp is the millisecond at which it last moved.
type nuker struct {
	varnishSettings
	*tier
	queue queue
}

func newNuker(t *tier) keeper { return &nuker{t.rules[0].varnish, t, newQueue(t)} }

func (n *nuker) move(s segment) {
	n.queue.renew(s)
	n.entries[s].stamp = uint32(n.now / 1000)
}

func (n *nuker) looked(s segment) {
	if e := &n.entries[s]; e.state&queued != 0 && int64(uint32(n.now/1000)-e.stamp) >= n.lruInterval/1000 {
		n.move(s)
	}
}

func (n *nuker) admit(s segment) bool {
	e, rules := &n.entries[s], n.rulesOf(s)
	if e.expires-n.now+rules.stale+rules.keep < n.shortLived {
		e.state |= outside
		return true
	}
	for nuked, needed := int64(0), n.space(s); n.held+needed > n.capacity; nuked++ {
		if nuked == n.nukeLimit || n.queue.count == 0 {
			n.cutShort = true
			return false
		}
		n.drop(n.queue.oldest(), Evicted)
	}
	n.move(s)
	return true
}

func (n *nuker) unstored(s segment) { n.queue.remove(s) }
func (n *nuker) round()             {}
