package workload

import (
	"fmt"
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// delivery is how playback appears in a trace.
type delivery int

const (
	paced     delivery = iota
	hls                // pieces, fetched a buffer ahead, from one of three renditions
	anonymous          // the same, with nothing to say whose requests they are
	ranged             // unpaced byte ranges of one file
	download           // each stretch in one unpaced request
)

// service is a video service. Times are in seconds, and 0 turns a habit off.
type service struct {
	titles, viewings int
	skew, arrivalGap float64
	length           float64 // the median
	// With a shelfLife, titles are released throughout and are watched for about so long.
	shelfLife float64
	// Arrivals swell and ebb fivefold in a day.
	day float64
	// live viewers join a broadcast just behind its newest piece.
	live bool

	// Shares of the viewers who give up in the first minutes, begin anywhere,
	// and skip the title's introduction.
	browsers, resumers, introSkippers float64
	// The mean playing time before a viewer stops, seeks or pauses.
	stopAfter, seekAfter, pauseAfter float64
	// Seeks have this median length, or go anywhere.
	seekLength float64

	delivery delivery
	piece    float64
}

type title struct {
	number                    int
	length, byteRate, release float64
}

// viewing writes the requests of one viewer.
type viewing struct {
	*service
	title     title
	name      string
	random    numeric.Random
	now       float64
	rendition int
	rows      []trace.Request
}

func (s service) requests(random numeric.Random) (all []trace.Request) {
	span, popularity := float64(s.viewings)*s.arrivalGap, newZipf(s.titles, s.skew)
	titles := make([]title, s.titles)
	for i := range titles {
		length := math.Ceil(min(logNormal(random, s.length, 0.5), 4*s.length))
		titles[i] = title{i, length, float64(int(100_000) << random.IntN(4)), random.Between(0, span)}
	}
	now := 0.0
	for number := range s.viewings {
		gap := random.Exponential(s.arrivalGap)
		if s.day > 0 {
			gap *= 1./3 + float64(math.Abs(math.Mod(now/s.day, 1)-0.5)*(8./3))
		}
		now += gap
		v := viewing{service: &s, title: titles[popularity.pick(random)], name: fmt.Sprint(number), random: random, now: now, rendition: random.IntN(3)}
		v.watch()
		all = append(all, v.rows...)
	}
	return all
}

func (v *viewing) after(mean float64) float64 {
	if mean == 0 {
		return math.Inf(1)
	}
	return v.random.Exponential(mean)
}

// begin chooses when the viewer starts, and returns where.
func (v *viewing) begin() (place float64) {
	switch {
	case v.live:
		place = v.random.Between(0, v.title.length)
		v.now = v.title.release + place + logNormal(v.random, 20, 1)
		return place
	case v.shelfLife > 0:
		v.now = v.title.release + logNormal(v.random, v.shelfLife, 1.2)
	}
	if v.random.Float64() < v.resumers {
		return v.random.Between(0, v.title.length)
	}
	return 0
}

func (v *viewing) watch() {
	place, length := v.begin(), v.title.length
	patience := min(v.after(v.stopAfter), 2*length)
	if v.random.Float64() < v.browsers {
		patience = logNormal(v.random, 60, 1)
	}
	if place == 0 && v.random.Float64() < v.introSkippers {
		v.play(0, length/100)
		place = length / 12
	}
	for credits := length * v.random.Between(0.93, 1); place < credits && patience > 0; {
		seek, pause := v.after(v.seekAfter), v.after(v.pauseAfter)
		plays := min(seek, pause, patience, credits-place) + 1
		v.play(place, min(place+plays, length))
		place, patience = place+plays, patience-plays
		switch {
		case place >= credits:
		case pause < seek:
			v.now += logNormal(v.random, 90, 1.3)
		case v.seekLength == 0:
			place = v.random.Between(0, length)
		case v.random.Float64() < 0.4:
			place = max(0, place-pareto(v.random, v.seekLength))
		default:
			place += pareto(v.random, v.seekLength)
		}
	}
}

func (v *viewing) play(from, to float64) {
	switch v.delivery {
	case paced, download:
		v.requestRange(v.now, from, to)
	case ranged:
		for place := from; place < to; {
			next := min(to, place+float64(v.piece*v.random.Between(0.5, 1.5)))
			v.requestRange(v.now+place-from, place, next)
			place = next
		}
	case hls, anonymous:
		v.requestPieces(from, to)
	}
	v.now += to - from
}

func (v *viewing) requestRange(when, from, to float64) {
	rate := v.title.byteRate
	r := trace.Request{Time: at(when), Object: fmt.Sprint("film", v.title.number), Viewing: v.name, Size: int64(v.title.length * rate)}
	r.Offset = min(int64(from*rate), r.Size-1)
	r.Length = max(1, int64(to*rate)-r.Offset)
	if v.delivery == paced {
		r.Bitrate = 8 * int64(rate)
	}
	v.rows = append(v.rows, r)
}

// requestPieces fills a buffer quickly and then keeps it full. The log's clock has whole seconds.
func (v *viewing) requestPieces(from, to float64) {
	const bufferedPieces, switchChance = 3, 0.02
	when, first := v.now, int(from/v.piece)
	for position := first; float64(position)*v.piece < to; position++ {
		if v.random.Float64() < switchChance {
			v.rendition = v.random.IntN(3)
		}
		name := fmt.Sprint("film", v.title.number, "/", v.rendition)
		complexity := 0.5 + float64(numeric.Mix(uint64(v.title.number<<20+position))%1024)/1024
		r := trace.Request{
			Time: at(math.Floor(when)), Object: fmt.Sprint(name, "/", position), Title: name, Position: int64(position),
			Size: int64(v.title.byteRate*v.piece*complexity) << v.rendition,
		}
		if v.delivery == hls {
			r.Viewing = v.name
		}
		v.rows = append(v.rows, r)
		when = max(when, v.now+float64(float64(position+1-first-bufferedPieces)*v.piece)) + float64(v.piece*v.random.Between(0.05, 0.3))
	}
}
