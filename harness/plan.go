package harness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/server"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// choice is one item from each of a sweep's lists.
type choice struct {
	server     server.Spec
	segmenting Segmenting
	bandwidth  *trace.Bandwidth
	playout    Playout
	size       CacheSize
	spec       policies.Spec
	policy     int
	seed       uint64
}

func (s *Sweep) choices() (all []choice) {
	for _, spec := range s.servers() {
		all = s.appendChoices(all, spec)
	}
	return all
}

func (s *Sweep) appendChoices(all []choice, under server.Spec) []choice {
	sizes := s.CacheSizes
	if bytes := under.Capacity(); bytes > 0 {
		sizes = []CacheSize{{text: under.Value("max_size"), bytes: bytes}}
	}
	specs := slices.DeleteFunc(slices.Clone(s.Policies), func(spec policies.Spec) bool { return !s.runsUnder(under, spec) })
	bandwidths := s.Bandwidths
	if len(bandwidths) == 0 {
		bandwidths = []*trace.Bandwidth{nil}
	}
	for _, segmenting := range s.Segments {
		for _, bandwidth := range bandwidths {
			for _, playout := range s.Playouts {
				for _, size := range sizes {
					for policy, spec := range specs {
						for _, seed := range s.Seeds {
							all = append(all, choice{under, segmenting, bandwidth, playout, size, spec, policy, seed})
						}
					}
				}
			}
		}
	}
	return all
}

func (c choice) cell() Cell {
	cell := Cell{
		Policy: c.spec.Text, CacheSize: c.size.text, Segment: c.segmenting.String(), Playout: c.playout.String(),
		Seed: c.seed, Offline: c.spec.Definition.Offline(), Server: c.server.Text(), Edges: 1,
	}
	if c.bandwidth != nil {
		cell.Bandwidth = c.bandwidth.Name
	}
	return cell
}

// Cells lists a sweep's cells in the order of its results, as far as they are
// known without the trace. Skip and Done number cells by this list.
func (s *Sweep) Cells() (cells []Cell) {
	for _, c := range s.choices() {
		cells = append(cells, c.cell())
	}
	return cells
}

// planner turns choices into jobs, sharing what they can.
type planner struct {
	sweep   *Sweep
	subject *subject
	reels   []*reel
	links   map[*trace.Bandwidth]*proxy.Link

	traffic     *server.Traffic           // nil until a server is modelled
	deployments map[[2]string]*deployment // by server and segmenting
	ceilings    map[ceilingKey]*ceiling
}

type ceilingKey struct {
	reel               *reel
	bandwidth, playout string
}

// plan returns a reel for each cut.
func (s *Sweep) plan(ctx context.Context, subject *subject) ([]*reel, error) {
	p := planner{sweep: s, subject: subject, links: map[*trace.Bandwidth]*proxy.Link{nil: proxy.SteadyLink(s.OriginRTT, s.OriginRate)}}
	summary := subject.whole
	if s.Window > 0 && (summary.LastTime-summary.FirstTime)/s.Window.Microseconds() >= maxWindows {
		return nil, fmt.Errorf("%s: it spans more than %s windows of %s; use a longer --window",
			subject.replayed.Name(), units.FormatCount(maxWindows), s.Window)
	}
	for _, bandwidth := range s.Bandwidths {
		if err := bandwidth.Check(); err != nil {
			return nil, err
		}
		p.links[bandwidth] = proxy.TracedLink(s.OriginRTT, samplesOf(bandwidth)...)
	}
	p.deployments, p.ceilings = map[[2]string]*deployment{}, map[ceilingKey]*ceiling{}
	for index, c := range s.choices() {
		if s.Skip != nil && s.Skip(index) {
			continue
		}
		if err := p.add(ctx, index, c); err != nil {
			return nil, err
		}
	}
	return p.reels, nil
}

func (p *planner) add(ctx context.Context, index int, c choice) (err error) {
	key, segmenting := [2]string{c.server.Text(), c.segmenting.String()}, tape.Segmenting(c.segmenting).Resolve(p.subject.whole)
	if p.sweep.isModelled(c.server) && p.deployments[key] == nil {
		if p.deployments[key], err = p.newDeployment(ctx, c); err != nil {
			return err
		}
	}
	d := p.deployments[key]
	if c.segmenting = Segmenting(segmenting); d != nil {
		c.segmenting = d.segmenting
	}
	r, err := p.reelOf(ctx, c.segmenting)
	if err != nil {
		return err
	}
	next := p.newJob(r, c)
	if next.index, r.jobs = index, append(r.jobs, next); d != nil {
		d.join(next)
	}
	above := ceilingKey{r, next.cell.Bandwidth, next.cell.Playout}
	if p.ceilings[above] == nil {
		c.spec, c.size = infiniteCache, CacheSize{text: "unlimited", bytes: math.MaxInt64}
		made := &ceiling{job: p.newJob(r, c), smallestCache: math.MaxInt64}
		made.job.ceiling, r.jobs, p.ceilings[above] = made, append(r.jobs, made.job), made
	}
	next.ceiling = p.ceilings[above]
	next.ceiling.smallestCache = min(next.ceiling.smallestCache, next.cell.CacheBytes)
	return nil
}

func samplesOf(bandwidth *trace.Bandwidth) [][]proxy.RateSample {
	flows := make([][]proxy.RateSample, len(bandwidth.Flows))
	for i, flow := range bandwidth.Flows {
		for _, sample := range flow.Samples {
			flows[i] = append(flows[i], proxy.RateSample(sample))
		}
	}
	return flows
}

func (p *planner) reelOf(ctx context.Context, segmenting Segmenting) (r *reel, err error) {
	if known := slices.IndexFunc(p.reels, func(r *reel) bool { return r.segmenting == segmenting }); known >= 0 {
		return p.reels[known], nil
	}
	r = &reel{subject: p.subject, set: p.subject.replayed, segmenting: segmenting, options: p.subject.recording(p.sweep.Warmup)}
	r.cut, r.options.Window = tape.Segmenting(segmenting).Cut(p.subject.whole, p.sweep.AssumedBitrate), p.sweep.Window.Microseconds()
	if r.segments, err = tape.CountSegments(r.set.Objects(), r.cut); err == nil {
		err = tape.CheckAccesses(ctx, r.set, r.cut)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: with --segment %s %w", r.set.Name(), segmenting, err)
	}
	p.reels = append(p.reels, r)
	return r, nil
}

func (p *planner) newJob(r *reel, c choice) *job {
	cell := c.cell()
	cell.Trace, cell.CacheBytes = r.set.Name(), c.size.Bytes(p.subject.whole.ObjectBytes)
	capacity, miniature := cell.CacheBytes, p.subject.miniature(cell.CacheBytes, r.cut)
	if miniature != nil {
		capacity = miniature.CacheBytes
	}
	settings := completeSettings(proxy.Settings{
		Capacity: capacity, Seed: c.seed, Layers: p.sweep.Layers, Playout: c.playout.playout,
		Link: p.links[c.bandwidth], Traced: c.bandwidth != nil, Blocks: c.spec.Definition.SizesAtOnce > 0,
	}, c.spec.Definition.Needs, r.set.Summary())
	if c.spec.Definition.FollowsOnlyVideos && settings.Tracks&tape.Viewers != 0 && r.isWholeObjects() && !p.sweep.isModelled(c.server) {
		settings.Tracks, settings.OnlyPassed = settings.Tracks&^tape.Viewers, true
	}
	r.options.Tracks |= settings.Tracks
	cell.Offline = cell.Offline || settings.Places && r.options.WarmupRows == 0 && r.options.WarmupTime == 0
	return &job{cell: cell, spec: c.spec, policy: c.policy, settings: settings, miniature: miniature, reel: r}
}
