package proxy

import (
	"cmp"

	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// grader plays the cells where viewers get, or the cache holds, less than full quality.
type grader struct {
	*replay
	settings *Settings
	parts    []tape.Part
	starts   []tape.Start

	seats    []seat
	polisher *quality.Polisher
	cached   []uint8
	stretch  []uint8
}

// seat is what is kept of a viewing until its last access.
type seat struct {
	spectrum quality.Spectrum
	// plan is the most layers to deliver of each segment of the title, or 0 for no limit.
	plan []uint8
}

// grade is the qualities of one access.
type grade struct {
	held, delivered quality.Share
	// kept is what the origin need not send for the viewer's sake, because it
	// was held or has been paid for as a store.
	kept    quality.Share
	starved bool
}

func newGrader(r *replay) *grader {
	g := &grader{replay: r, settings: r.cache.settings}
	if p := g.settings.Playout; p.Kind == quality.Polish {
		g.polisher = quality.NewPolisher(p.Utility, p.Penalty)
	}
	return g
}

func (g *grader) begin(block *tape.Block) { g.parts, g.starts = block.Parts, block.Starts }

func (g *grader) play(from, to int) {
	c := g.cache
	for i := from; i < to; i++ {
		if i >= g.pauseAt {
			g.pause(i)
		}
		c.at = i
		s := c.block.Segments[i]
		var play tape.Play
		if c.block.Plays != nil {
			play = c.block.Plays[i]
		}
		if c.block.Sessions != nil && c.block.Sessions[i].First {
			g.seatViewer(c.block.Sessions[i].Seat, s)
		}
		if c.wanted = quality.Full; play.Bitrate > 0 && play.ClientBitrate > 0 {
			c.wanted = quality.Of(play.ClientBitrate, play.Bitrate).InLayers(g.settings.Layers)
		}
		var result grade
		if c.Holds(s) {
			result = g.hit(s, play)
		} else {
			result = g.miss(s, play)
		}
		if g.scoring {
			g.scoreBytes(i, &result)
			if g.settings.Layers > 0 {
				g.scoreLayers(&c.block.Sessions[i], &result)
			}
		}
	}
}

// affordable returns how many layers the link can carry in time, which may be none.
func (g *grader) affordable(s Segment, play tape.Play) int {
	layers, c := g.settings.Layers, g.cache
	if !g.settings.Limited() || play.Bitrate == 0 {
		return layers
	}
	session, bitrate := &c.block.Sessions[c.at], float64(play.Bitrate)
	rate := g.settings.Link.MeanRate(g.flowOf(session.Viewing), float64(session.Elapsed)/1e6, 8*float64(c.catalog.Sizes[s])/bitrate)
	const rounding = 1e-9 // a rate of exactly k layers must not come to k-1
	return int(min(float64(layers), rate*float64(layers)/bitrate+rounding))
}

func (g *grader) hit(s Segment, play tape.Play) grade {
	c := g.cache
	result := grade{held: c.Quality(s), delivered: c.wanted}
	result.kept = result.held
	if play.Bitrate > 0 {
		result.delivered = c.wanted.Min(g.playOut(s, play, result.held))
	}
	g.policy.Hit(s)
	return result
}

// playOut returns the most that the playout delivers of a held segment.
func (g *grader) playOut(s Segment, play tape.Play, held quality.Share) quality.Share {
	c, layers := g.cache, cmp.Or(g.settings.Layers, quality.AssumedLayers)
	switch p := &g.settings.Playout; p.Kind {
	case quality.TopUp:
		if !g.settings.Limited() || held == quality.Full {
			return quality.Full
		}
		return quality.Of(int64(held.Layers(layers)+g.affordable(s, play)), int64(layers))
	case quality.Drop:
		return held.Min(quality.Of(int64(max(1, layers-p.Dropped)), int64(layers)))
	case quality.Polish:
		first, _ := c.catalog.Span(c.catalog.TitleOf(s))
		if planned := g.seats[c.block.Sessions[c.at].Seat].plan[s-first]; planned > 0 {
			return held.Min(quality.Of(int64(planned), int64(layers)))
		}
	case quality.Cached:
	}
	return held
}

func (g *grader) miss(s Segment, play tape.Play) (result grade) {
	c := g.cache
	if g.settings.Limited() {
		affordable := g.affordable(s, play)
		c.offered, result.starved = quality.Of(int64(max(1, affordable)), int64(g.settings.Layers)), affordable == 0
		c.sizes[s], c.thinned[s] = c.SizeAt(s, c.offered), c.offered
	}
	result.delivered, c.missing = c.wanted.Min(c.offered), s
	if c.sizes[s] <= c.capacity || g.settings.ChoosesQuality {
		g.policy.Miss(s)
	} else {
		g.passBy(s)
	}
	if result.kept = c.Quality(s); result.kept == quality.None {
		if c.missing != s { // stored and dropped again, but paid for
			result.kept = c.offered
		}
		if c.thinned != nil {
			c.restore(s)
		}
	}
	c.missing, c.offered = noSegment, quality.Full
	return result
}

// seatViewer begins a viewing, and plans each stretch of its title that is cached.
func (g *grader) seatViewer(id uint32, s Segment) {
	for int(id) >= len(g.seats) {
		g.seats = append(g.seats, seat{})
	}
	taken, c := &g.seats[id], g.cache
	if taken.spectrum = (quality.Spectrum{}); g.polisher == nil {
		return
	}
	taken.plan, g.cached = taken.plan[:0], g.cached[:0]
	first, end := c.catalog.Span(c.catalog.TitleOf(s))
	for segment := first; segment <= end; segment++ {
		if segment < end && c.Holds(segment) {
			g.cached = append(g.cached, uint8(c.Quality(segment).Layers(cmp.Or(g.settings.Layers, quality.AssumedLayers))))
			continue
		}
		if len(g.cached) > 0 {
			g.stretch = g.polisher.Polish(g.stretch, g.cached)
			taken.plan, g.cached = append(taken.plan, g.stretch...), g.cached[:0]
		}
		taken.plan = append(taken.plan, 0)
	}
}

func (g *grader) scoreBytes(i int, result *grade) {
	c, counts := g.cache, &g.counts
	bytes := c.FullSize(c.block.Segments[i])
	if len(g.parts) > 0 && int(g.parts[0].Index) == i {
		bytes, g.parts = g.parts[0].Bytes, g.parts[1:]
	}
	sent := result.delivered.Times(bytes)
	counts.Bytes -= bytes - sent
	counts.BytesHit += min(sent, result.held.Times(bytes))
	lacking := max(0, sent-result.kept.Times(bytes))
	if g.chargeOrigin(lacking); lacking > 0 || result.held == quality.None {
		counts.OriginRequests++
	}
	counts.QualityHits += min(1, result.held.Float()/c.wanted.Float())

	start, starts := tape.Start{Viewing: c.Tick(), Bits: 8 * min(bytes, tape.StartupBytes)}, g.simple
	if len(g.starts) > 0 && int(g.starts[0].Index) == i {
		start, starts, g.starts = g.starts[0], true, g.starts[1:]
	}
	if result.held != quality.None {
		return
	}
	if counts.Misses++; starts {
		g.delayStart(start.Viewing, result.delivered.Times(start.Bits))
	}
}

func (g *grader) scoreLayers(session *tape.Session, result *grade) {
	counts, spectrum, layers := &g.counts.Layered, &g.seats[session.Seat].spectrum, g.settings.Layers
	spectrum.Add(result.delivered.Layers(layers))
	if result.starved {
		counts.Starved++
	}
	if session.Last {
		counts.Viewings++
		counts.Spectrum += spectrum.Value()
		counts.MeanLayers += spectrum.MeanLayers()
		counts.Changes += spectrum.Changes()
	}
	if session.Sample {
		g.sample.add(LayerStep{float64(session.Elapsed) / 1e6, result.held.Layers(layers), result.delivered.Layers(layers)})
	}
}
