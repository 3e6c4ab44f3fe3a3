package harness

import (
	"context"
	"fmt"
	"math"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/trace"
)

// choice is one item from each of a sweep's lists.
type choice struct {
	segmenting Segmenting
	bandwidth  *trace.Bandwidth
	playout    Playout
	size       CacheSize
	spec       policies.Spec
	seed       uint64
}

func (s *Sweep) choices() (all []choice) {
	bandwidths := s.Bandwidths
	if len(bandwidths) == 0 {
		bandwidths = []*trace.Bandwidth{nil}
	}
	for _, segmenting := range s.Segments {
		for _, bandwidth := range bandwidths {
			for _, playout := range s.Playouts {
				for _, size := range s.CacheSizes {
					for _, spec := range s.Policies {
						for _, seed := range s.Seeds {
							all = append(all, choice{segmenting, bandwidth, playout, size, spec, seed})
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
		Seed: c.seed, Offline: c.spec.Definition.Offline(),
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
	var current *reel
	var above *ceiling
	for index, c := range s.choices() {
		if s.Skip != nil && s.Skip(index) {
			continue
		}
		if c.segmenting = Segmenting(tape.Segmenting(c.segmenting).Resolve(summary)); current == nil || current.segmenting != c.segmenting {
			var err error
			if current, err = p.newReel(ctx, c.segmenting); err != nil {
				return nil, err
			}
		}
		next := p.newJob(current, c)
		next.index, current.jobs = index, append(current.jobs, next)
		if above == nil || above.job.reel != current || above.job.cell.Bandwidth != next.cell.Bandwidth || above.job.cell.Playout != next.cell.Playout {
			c.spec, c.size = infiniteCache, CacheSize{text: "unlimited", bytes: math.MaxInt64}
			above = &ceiling{job: p.newJob(current, c)}
			above.job.ceiling, current.jobs = above, append(current.jobs, above.job)
		}
		next.ceiling = above
	}
	return p.reels, nil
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

func (p *planner) newReel(ctx context.Context, segmenting Segmenting) (r *reel, err error) {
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
		Link: p.links[c.bandwidth], Traced: c.bandwidth != nil,
	}, c.spec.Definition.Needs, r.set.Summary())
	r.options.Tracks |= settings.Tracks
	cell.Offline = cell.Offline || settings.Places && r.options.WarmupRows == 0 && r.options.WarmupTime == 0
	return &job{cell: cell, spec: c.spec, settings: settings, miniature: miniature, reel: r}
}
