package harness

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
)

// deployment is a server's edges and shield, on one cut of a trace. The cells
// that differ only in policy, size and seed share it.
type deployment struct {
	traffic    *server.Traffic
	segmenting Segmenting
	cut        tape.Cut
	edge       *server.Placement

	shield         *server.Placement // nil without one
	shieldCut      tape.Cut
	shieldSegments int
	shieldPolicy   policies.Spec
	shieldBytes    int64

	lay                      sync.Once
	edgeLayout, shieldLayout *server.Layout
	err                      error
}

func (p *planner) newDeployment(ctx context.Context, c choice) (d *deployment, err error) {
	s, set, whole := p.sweep, p.subject.replayed, p.subject.whole
	if p.traffic == nil {
		if p.traffic, err = server.Study(ctx, set, server.Routing(s.Edges), s.OriginRTT, s.OriginRate); err != nil {
			return nil, err
		}
	}
	d = &deployment{traffic: p.traffic}
	if d.edge, err = p.traffic.Place(c.server); err != nil {
		return nil, err
	}
	segmenting := tape.Segmenting(c.segmenting)
	if c.server.IsNamed() && segmenting.Text() == "" {
		segmenting = d.edge.Segmenting()
	}
	d.segmenting, d.cut = Segmenting(segmenting.Resolve(whole)), segmenting.Cut(whole, s.AssumedBitrate)
	if s.Shield == nil {
		return d, nil
	}
	spec, policy := s.Shield.behind(c.server)
	if d.shield, err = p.traffic.Place(spec); err != nil {
		return nil, err
	}
	d.shieldPolicy, d.shieldBytes, d.shieldCut = policy, s.Shield.Size.Bytes(whole.ObjectBytes), d.cut
	if s.Shield.Size.text == "" {
		d.shieldBytes = spec.Capacity()
	}
	if spec.IsNamed() && s.Shield.Server != nil {
		d.shieldCut = d.shield.Segmenting().Cut(whole, s.AssumedBitrate)
	}
	if d.shieldSegments, err = tape.CountSegments(set.Objects(), d.shieldCut); err != nil {
		return nil, fmt.Errorf("%s: at the shield %w", set.Name(), err)
	}
	return d, nil
}

// join makes a job one of the deployment's, and has its reel record what that needs.
func (d *deployment) join(j *job) {
	r := j.reel
	j.deployment, j.cell.Edges, j.cell.ShieldBytes = d, int64(d.traffic.Edges()), d.shieldBytes
	j.settings.Tracks &^= tape.Plays
	if r.options.Tracks |= d.traffic.Tracks(r.segments == len(r.set.Objects().Size)); r.options.Asker == nil {
		r.options.Asker = d.traffic.NewAsker()
	}
}

func tierOf(layout *server.Layout, spec policies.Spec, settings proxy.Settings) server.Tier {
	tier := server.Tier{Layout: layout, Capacity: settings.Capacity, Policy: settings}
	if !isOwn(spec) {
		tier.Build = builderOf(spec)
	}
	return tier
}

func (d *deployment) replay(ctx context.Context, j *job, recorded *tape.Tape, ideal proxy.Settings) (server.Outcome, error) {
	d.lay.Do(func() {
		content := recorded.Catalog
		if d.edgeLayout = d.edge.On(content); d.shield != nil && d.shieldCut != d.cut {
			content, d.err = tape.NewCatalog(content.Objects, d.shieldCut)
		}
		if d.shield != nil && d.err == nil {
			d.shieldLayout = d.shield.On(content)
		}
	})
	if d.err != nil {
		return server.Outcome{}, d.err
	}
	settings := server.Settings{Traffic: d.traffic, Edge: tierOf(d.edgeLayout, j.spec, ideal), Window: ideal.Window, Progress: ideal.Progress}
	if d.shield != nil {
		forPolicy := completeSettings(proxy.Settings{Capacity: d.shieldBytes, Seed: ideal.Seed}, d.shieldPolicy.Definition.Needs, rows.Summary{})
		settings.Shield = new(tierOf(d.shieldLayout, d.shieldPolicy, forPolicy))
	}
	return server.Replay(ctx, recorded, settings)
}

// serverBytesPerSegment is a tier's entry, and the most that a server's own eviction adds.
const serverBytesPerSegment = 32 + 40

// segments counts those of every tier.
func (j *job) segments() int64 {
	if d := j.deployment; d != nil {
		return int64(d.traffic.Edges())*int64(j.reel.segments) + int64(d.shieldSegments)
	}
	return int64(j.reel.segments)
}

// scoreServer adds what only a model of a server counts.
func (r *Result) scoreServer(counts *server.Counts) {
	by := counts.OriginBytesBy
	r.OriginBytesFirst, r.OriginBytesEvicted, r.OriginBytesRefused = by[server.First], by[server.Evicted], by[server.Refused]
	r.OriginBytesExpired, r.OriginBytesInactive = by[server.Expired], by[server.Inactive]
	r.OriginBytesUncacheable, r.OriginBytesConcurrent = by[server.Uncacheable], by[server.Concurrent]
	if r.ShieldBytes > 0 {
		r.ShieldRequests, r.ShieldBytesSent = counts.ShieldRequests, counts.ShieldBytesSent
	}
}

// ignoredByIdeal says what of a trace the ideal server takes no notice of, if anything.
func ignoredByIdeal(s rows.Summary) (notes []string) {
	if cmp.Or(s.LifetimeRows, s.UncacheableRows, s.Purges) > 0 {
		notes = append(notes, fmt.Sprintf("the ideal server ignored the trace's lifetimes (%s rows), uncacheable responses (%s) and purges (%s); "+
			"--server http, or your own server's name, obeys them",
			units.FormatCount(s.LifetimeRows), units.FormatCount(s.UncacheableRows), units.FormatCount(s.Purges)))
	}
	return notes
}
