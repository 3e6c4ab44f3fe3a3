package layered

import "github.com/streamreplay/replay/policies"

// layout counts the demand until Place, and then lets arrange fill the cache.
type layout struct {
	cache    *policies.Cache
	arrange  func(*policies.Cache, demand)
	accesses []int64 // nil once placed
	// limited counts the accesses that wanted less than full quality.
	limited      map[limit]int64
	ignoresRates bool
	// planned has what was placed of each segment that the server has since removed.
	planned map[segment]policies.Quality
}

type limit struct {
	bitrate int64
	wanted  policies.Quality
}

func newLayout(cache *policies.Cache, arrange func(*policies.Cache, demand)) *layout {
	return &layout{
		cache: cache, arrange: arrange, accesses: policies.PerSegment[int64](cache),
		limited: map[limit]int64{}, planned: map[segment]policies.Quality{},
	}
}

func (p *layout) Hit(segment) {}

func (p *layout) Miss(s segment) {
	if p.accesses == nil {
		if planned, removed := p.planned[s]; removed {
			p.cache.Hold(s, planned.Min(p.cache.Offered()))
		}
		return
	}
	p.accesses[s]++
	if wanted := p.cache.Wanted(); !p.ignoresRates && wanted.Compare(fullQuality) < 0 {
		p.limited[limit{p.cache.Bitrate(p.cache.TitleOf(s)), wanted}]++
	}
}

// Forget keeps the segment's place in the layout, for its next miss to fill.
func (p *layout) Forget(s segment) {
	if _, known := p.planned[s]; !known {
		p.planned[s] = p.cache.Quality(s)
	}
}

func (p *layout) Place() {
	p.arrange(p.cache, p.demand())
	p.accesses, p.limited = nil, nil
}

// demand is the paper's model, in which what is watched and who watches are
// independent. Wanted qualities are shares of a bitrate, so each bitrate has its own audience.
type demand struct {
	segments  []asked
	audiences []audience
}

// asked is a segment with at least one access.
type asked struct {
	segment  segment
	audience int32
	accesses float64
}

func (p *layout) demand() (d demand) {
	d.segments = make([]asked, 0, len(p.accesses))
	audienceOf := map[int64]int32{}
	var totals []int64
	var audience int32
	latestBitrate := int64(-1)
	for s, accesses := range p.accesses {
		if accesses == 0 {
			continue
		}
		var bitrate int64
		if len(p.limited) > 0 {
			bitrate = p.cache.Bitrate(p.cache.TitleOf(segment(s)))
		}
		if bitrate != latestBitrate {
			if _, known := audienceOf[bitrate]; !known {
				audienceOf[bitrate], totals = int32(len(totals)), append(totals, 0)
			}
			audience, latestBitrate = audienceOf[bitrate], bitrate
		}
		totals[audience] += accesses
		d.segments = append(d.segments, asked{segment(s), audience, float64(accesses)})
	}
	counts := make([][]wantedCount, len(totals))
	for key, count := range p.limited {
		audience := audienceOf[key.bitrate]
		counts[audience] = append(counts[audience], wantedCount{key.wanted, count})
	}
	for audience, total := range totals {
		d.audiences = append(d.audiences, newAudience(counts[audience], total))
	}
	return d
}
