package harness

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
)

// Server is the cache software that is modelled, with its parameters. Its zero value is the ideal one.
type Server server.Spec

// ParseServers reads servers such as "ideal", "http:ttl=1h" or "nginx:inactive=1d". `replay servers` lists them.
func ParseServers(texts ...string) ([]Server, error) {
	return parseDistinct(texts, func(text string) (Server, error) {
		spec, err := server.Parse(text)
		return Server(spec), err
	})
}

// String returns the server as it was typed.
func (s Server) String() string { return server.Spec(s).Text() }

// Edges spreads the requests over several caches. Its zero value is one.
type Edges server.Routing

// ParseEdges reads "files", "column", or a number and a route such as "8:route=hash".
// For "files", the trace must have been opened with EdgesFromFiles.
func ParseEdges(text string) (Edges, error) {
	routing, err := server.ParseRouting(text)
	return Edges(routing), err
}

// String returns the edges as ParseEdges takes them.
func (e Edges) String() string { return server.Routing(e).Text() }

// Shield is a cache between the edges and the origin.
type Shield struct {
	Size CacheSize
	// Server is the edges' if it is nil.
	Server *Server
	// Policy, if it is not set, is a named server's own eviction, or else LRU.
	Policy policies.Spec
}

// ownEviction is the policy "own": what a named server really does.
var ownEviction = policies.Spec{Text: "own"}

func isOwn(spec policies.Spec) bool { return spec.Text == ownEviction.Text }

func parsePolicy(text string) (policies.Spec, error) {
	if text == ownEviction.Text {
		return ownEviction, nil
	}
	return policies.Parse(text)
}

// behind returns the shield's server and policy, behind edges of some server.
func (s *Shield) behind(edge server.Spec) (server.Spec, policies.Spec) {
	if s.Server != nil {
		edge = server.Spec(*s.Server)
	}
	switch {
	case s.Policy.Text != "":
		return edge, s.Policy
	case edge.IsNamed():
		return edge, ownEviction
	}
	return edge, must(policies.Parse("lru"))
}

func (s *Sweep) servers() (specs []server.Spec) {
	if len(s.Servers) == 0 {
		return []server.Spec{{}}
	}
	for _, listed := range s.Servers {
		specs = append(specs, server.Spec(listed))
	}
	return specs
}

// isModelled reports whether a server's cells need more than the ideal proxy.
func (s *Sweep) isModelled(spec server.Spec) bool {
	return !spec.IsIdeal() || s.Edges != Edges{} || s.Shield != nil
}

func (s *Sweep) runsUnder(spec server.Spec, policy policies.Spec) bool {
	if isOwn(policy) {
		return spec.IsNamed()
	}
	return !spec.IsNamed() || !s.OnlyOwnEviction
}

// tierSettings continues Settings.
func (s *Sweep) tierSettings() (settings string) {
	if s.Edges != (Edges{}) {
		settings += " edges=" + s.Edges.String()
	}
	specs := s.servers()
	if shield := s.Shield; shield != nil {
		settings += " shield-size=" + shield.Size.text
		if shield.Policy.Text != "" {
			settings += " shield-policy=" + shield.Policy.Text
		}
		if shield.Server != nil {
			settings, specs = settings+" shield-server="+shield.Server.String(), append(specs, server.Spec(*shield.Server))
		}
	}
	var digests []string
	for _, spec := range specs {
		if digest := spec.LocationsDigest(); digest != "" && !slices.Contains(digests, digest) {
			digests = append(digests, digest)
		}
	}
	if len(digests) > 0 {
		settings += " locations=" + strings.Join(digests, "+")
	}
	return settings
}

func (s *Sweep) checkServers() error {
	specs := s.servers()
	switch {
	case !slices.ContainsFunc(specs, server.Spec.IsNamed) && slices.ContainsFunc(s.Policies, isOwn):
		return errors.New("the policy own is the eviction of a named server; add --server nginx, varnish, trafficserver or squid")
	case !slices.ContainsFunc(specs, s.isModelled):
		return nil
	case s.Layers > 0 || len(s.Bandwidths) > 0 || slices.ContainsFunc(s.Playouts, func(p Playout) bool { return p.playout.Kind != quality.TopUp }):
		return errors.New("real servers and tiers cache bytes, not layers of video; leave out --layers, --bandwidth and --playout, or use one ideal cache")
	case s.Sample.share > 0:
		return errors.New("real servers and tiers cannot be sampled soundly, since their rounds and limits do not scale with the cache; leave out --sample")
	case s.Shield == nil:
		return nil
	}
	for _, edge := range specs {
		if err := s.checkShield(s.Shield.behind(edge)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sweep) checkShield(spec server.Spec, policy policies.Spec) error {
	isLayout := policy.Definition.Needs&policies.Layout != 0
	switch {
	case policy.Script() != "":
		return errors.New("a shield cannot run a policy in Python; give it a built-in --shield-policy")
	case s.Shield.Size.text == "" && spec.Capacity() == 0:
		return errors.New("a shield needs a size; give --shield-size")
	case isOwn(policy) && !spec.IsNamed():
		return fmt.Errorf("the shield's server, %s, has no eviction of its own; give it another --shield-policy", spec.Text())
	case policy.Definition.Offline() || isLayout && cmp.Or(s.Warmup.String() == "none", s.Warmup.String() == "0"):
		return fmt.Errorf("%s sees the future, and a shield's requests are not known until the edges make them; give an online --shield-policy", policy.Text)
	}
	return nil
}
