package advise

import (
	"context"
	"fmt"
	"slices"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// mostReplays bounds the cells of a whole study.
const mostReplays = 26

// Tier is where a change is made.
type Tier string

// The tiers.
const (
	Edge   Tier = "edge"
	Shield Tier = "shield"
)

// setup is one way to run the caches.
type setup struct {
	server server.Spec
	size   harness.CacheSize
	policy policies.Spec
	edges  harness.Edges
	shield *harness.Shield // with its Server set
	query  *queryRule
}

func (s setup) serverOf(tier Tier) server.Spec {
	if tier == Shield {
		return server.Spec(*s.shield.Server)
	}
	return s.server
}

// with changes some parameters, as name=value, of a tier's server.
func (s setup) with(tier Tier, settings ...string) (setup, error) {
	changed, err := s.serverOf(tier).With(settings...)
	if tier == Edge {
		s.server = changed
		return s, err
	}
	shield := *s.shield
	shield.Server, s.shield = new(harness.Server(changed)), &shield
	return s, err
}

func (s setup) sharesSweepWith(other setup) bool {
	return s.size == other.size && s.policy.Text == other.policy.Text && s.edges == other.edges && s.shield == other.shield && s.query == other.query
}

// replayer runs setups, and keeps count of them.
type replayer struct {
	set   *rows.Set
	sweep harness.Sweep
	spent int
}

func (r *replayer) left() int { return mostReplays - r.spent }

// run returns a result for each setup. Those that differ only in the edges' server share a pass over the trace.
func (r *replayer) run(ctx context.Context, setups ...setup) ([]harness.Result, error) {
	results, done := make([]harness.Result, len(setups)), make([]bool, len(setups))
	for first := range setups {
		if done[first] {
			continue
		}
		var servers []harness.Server
		place := map[int]int{}
		for i, s := range setups {
			if s.sharesSweepWith(setups[first]) {
				at := slices.IndexFunc(servers, func(known harness.Server) bool { return known.String() == s.server.Text() })
				if at < 0 {
					at, servers = len(servers), append(servers, harness.Server(s.server))
				}
				place[i], done[i] = at, true
			}
		}
		some, err := r.runSweep(ctx, setups[first], servers)
		if err != nil {
			return nil, err
		}
		for i, at := range place {
			results[i] = some[at]
		}
	}
	return results, nil
}

func (r *replayer) runSweep(ctx context.Context, s setup, servers []harness.Server) (_ []harness.Result, err error) {
	set, sweep, before := r.set, r.sweep, r.spent
	if r.spent += len(servers); s.query != nil {
		if set, err = rekey(ctx, set, *s.query); err != nil {
			return nil, err
		}
		defer set.Close()
	}
	sweep.Servers, sweep.Edges, sweep.Shield, sweep.OnlyOwnEviction = servers, s.edges, s.shield, false
	sweep.CacheSizes, sweep.Policies = []harness.CacheSize{s.size}, []policies.Spec{s.policy}
	if report := r.sweep.Progress; report != nil {
		sweep.Progress = func(done float64) { report((float64(before) + done*float64(len(servers))) / mostReplays) }
	}
	return harness.Run(ctx, (*trace.Trace)(set), sweep)
}

func exactly(bytes int64) harness.CacheSize {
	size, _ := harness.ParseCacheSize(fmt.Sprint(bytes)) // a number of bytes is always a size
	return size
}
