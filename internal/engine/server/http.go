package server

var ideal = register(&Model{
	Name: "ideal", Summary: "Never expires anything, and fetches in no time.", Parameters: []Parameter{},
	quirks: func(r *rules) { r.timeless, r.loggedHeaders = true, 0 },
})

var http = register(&Model{
	Name: "http", Summary: "A shared cache as RFC 9111 describes it, round any policy.",
	quirks: func(r *rules) { r.refreshesBehindStale = true },
	Parameters: []Parameter{
		duration("ttl", "forever", "the lifetime of a response that states none", func(r *rules, v int64) { r.ttl = v }),
		toggle("revalidate", "on", "ask whether an expired segment has changed, rather than fetch it again", func(r *rules, v bool) { r.revalidates = v }),
		duration("stale", "0s", "how long an expired segment is still served, while it is refreshed", func(r *rules, v int64) { r.stale = v }),
		toggle("collapse", "on", "let requests for one segment share a fetch", collapseBy(share)),
		size("overhead", "0", "the space that a segment takes beyond its body", func(r *rules, v int64) { r.overhead = v }),
	},
})

func collapseBy(way collapsing) func(*rules, bool) {
	return func(r *rules, on bool) {
		if on {
			r.collapsing = way
		}
	}
}
