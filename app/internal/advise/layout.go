package advise

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/app/internal/nginxconf"
	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
)

// unlimited is above any real cache.
const unlimited = 1 << 59

// layoutLevers proposes what any server can be given: room, a shield, a route and a key.
func (a *adviser) layoutLevers() ([]options, error) {
	today := &a.Today
	var levers []options
	if today.Evictions > 0 && today.CacheBytes > 0 && today.CacheBytes < unlimited {
		levers = append(levers, options{a.doubled(Edge, today.CacheBytes, today.Edges)})
	}
	if a.start.shield != nil && today.OriginBytesEvicted > 0 && today.ShieldBytes > 0 && today.ShieldBytes < unlimited {
		levers = append(levers, options{a.doubled(Shield, today.ShieldBytes, 1)})
	}
	if today.Edges > 1 && a.start.shield == nil {
		levers = append(levers, options{a.shielded()})
	}
	if today.Edges > 1 && !strings.Contains(a.start.edges.String(), "hash") {
		levers = append(levers, options{a.hashed()})
	}
	rule, found, err := findIgnorable(a.set)
	if found {
		levers = append(levers, options{a.rekeyed(rule)})
	}
	return levers, err
}

func (a *adviser) doubled(tier Tier, bytes, caches int64) *Change {
	spec := a.start.serverOf(tier)
	c := &Change{
		Setting: "cache_size", From: units.FormatBytes(bytes), To: units.FormatBytes(2 * bytes), Tier: tier, Risk: MoreDisk,
		Price: units.FormatBytes(caches*bytes) + " more", addedBytes: caches * bytes,
	}
	switch name := spec.Model().Name; name {
	case "nginx":
		c.Setting, c.From, c.To = "max_size", nginxconf.FormatSize(bytes), nginxconf.FormatSize(2*bytes)
		c.parameters = []string{"max_size=" + c.To}
		return c
	case "varnish":
		c.Risk = MoreMemory
		fallthrough
	default:
		c.Setting, c.Lines = cmp.Or(spec.Model().SizeSetting, c.Setting), []string{products[name].resize(2 * bytes)}
	}
	c.reshape = func(s setup) (setup, error) {
		if tier == Edge {
			s.size = exactly(2 * bytes)
		} else {
			s.shield = new(*s.shield)
			s.shield.Size = exactly(2 * bytes)
		}
		return s, nil
	}
	return c
}

func (a *adviser) shielded() *Change {
	bytes := min(a.Today.CacheBytes, max(1, a.Today.ObjectBytes)) * a.Today.Edges
	return &Change{
		Setting: "shield", From: "none", To: units.FormatBytes(bytes), Tier: Shield, Risk: NewMachine, addedBytes: bytes,
		Price: "one more server, as large as the edges together, and a hop on every miss",
		Lines: []string{"# Run one more " + a.start.server.Model().Name + " like the edges, with " + units.FormatBytes(bytes) + ", and make it their upstream."},
		reshape: func(s setup) (setup, error) {
			s.shield = &harness.Shield{Size: exactly(bytes)}
			return s, nil
		},
	}
}

func (a *adviser) hashed() *Change {
	return &Change{
		Setting: "route", From: a.start.edges.String(), To: "hash", Tier: Edge, Risk: NewRouting,
		Price: "a balancer before edges that are in one place; a popular object then loads one edge alone",
		Lines: []string{"hash $uri consistent;  # in the upstream block of an nginx balancer"},
		reshape: func(s setup) (_ setup, err error) {
			s.edges, err = harness.ParseEdges(fmt.Sprint(a.Today.Edges, ":route=hash"))
			return s, err
		},
	}
}

func (a *adviser) rekeyed(rule queryRule) *Change {
	name := a.start.server.Model().Name
	c := &Change{
		Setting: "cache_key", From: "with " + text.FirstFew(rule.ignored), To: "without " + text.FirstFew(rule.ignored), Tier: Edge, Risk: WrongContent,
		Price: "only their sizes suggest that these URLs are one object, and a token that the origin checks would go unchecked on a hit",
		reshape: func(s setup) (setup, error) {
			s.query = &rule
			return s, nil
		},
	}
	switch line := products[name].rekey; {
	case name == "nginx":
		key := a.Configs[Edge].KeyKeeping(slices.Sorted(slices.Values(rule.kept)))
		c.Setting, c.parameters = "proxy_cache_key", []string{"proxy_cache_key=" + key}
		c.Lines = []string{`proxy_cache_key "` + key + `";`}
	case rule.kept == nil && line != "":
		c.Lines = []string{line}
	case rule.kept == nil:
		c.Lines = []string{"# Leave the query out of the key."}
	default:
		c.Lines = []string{"# Keep only these parameters in the key: " + strings.Join(rule.kept, ", ")}
	}
	return c
}
