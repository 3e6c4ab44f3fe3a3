package workload

import (
	"fmt"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/trace"
)

// The plain sources spread their requests over the same span, so that they mix.
const plainSpan = 40_000.0 // seconds

func object(family string, number int, when float64) trace.Request {
	size := logNormal(numeric.NewRandom(uint64(number), uint64(len(family))), 20e3, 1)
	return trace.Request{Time: at(when), Object: fmt.Sprint(family, number), Size: 1 + int64(size)}
}

func evenly(i, count int) float64 { return plainSpan * float64(i) / float64(count) }

// popular is Zipf requests. Every object's rank changes `drifts` times, one
// object after another, and `upsets` times all at once.
type popular struct {
	count, objects int
	skew           float64
	drifts, upsets int
}

func (p popular) requests(random numeric.Random) (all []trace.Request) {
	popularity, byRank, swaps := newZipf(p.objects, p.skew), random.Perm(p.objects), 0
	for i := range p.count {
		for ; int64(swaps) < int64(i)*int64(p.drifts*p.objects/2)/int64(p.count); swaps++ {
			a, b := random.IntN(p.objects), random.IntN(p.objects)
			byRank[a], byRank[b] = byRank[b], byRank[a]
		}
		if i%(p.count/(p.upsets+1)+1) == 0 {
			byRank = random.Perm(p.objects)
		}
		all = append(all, object("popular", byRank[popularity.pick(random)], evenly(i, p.count)))
	}
	return all
}

// news is objects that appear, draw a heavy-tailed number of requests, and fade.
type news struct {
	objects int
	life    float64 // the median, in seconds
}

func (n news) requests(random numeric.Random) (all []trace.Request) {
	for number := range n.objects {
		born, life := random.Between(0, plainSpan), logNormal(random, n.life, 1)
		for range 1 + int(min(pareto(random, 1), 2000)) {
			if when := born + random.Exponential(life); when < plainSpan {
				all = append(all, object("news", number, when))
			}
		}
	}
	return all
}

// recent repeats the request made a log-normal time ago, which is LRU's best case.
type recent struct {
	count int
	lag   float64 // the median, in requests
}

func (r recent) requests(random numeric.Random) (all []trace.Request) {
	numbers := make([]int, r.count)
	for i := range numbers {
		numbers[i] = i
		if earlier := i - 1 - int(logNormal(random, r.lag, 1.5)); earlier >= 0 && random.Float64() < 0.75 {
			numbers[i] = numbers[earlier]
		}
		all = append(all, object("recent", numbers[i], evenly(i, r.count)))
	}
	return all
}

// loop reads the same objects in order, again and again.
type loop struct{ objects, rounds int }

func (l loop) requests(numeric.Random) (all []trace.Request) {
	for i := range l.objects * l.rounds {
		all = append(all, object(fmt.Sprint("loop", l.objects, "/"), i%l.objects, evenly(i, l.objects*l.rounds)))
	}
	return all
}

// scans read many objects in a rush. Some go over an earlier scan's objects.
type scans struct {
	count, objects int
	repeats        float64
}

func (s scans) requests(random numeric.Random) (all []trace.Request) {
	for scan := range s.count {
		when, region := plainSpan*(float64(scan)+random.Float64())/float64(s.count), scan
		if scan > 0 && random.Float64() < s.repeats {
			region = random.IntN(scan)
		}
		for i := range s.objects {
			all = append(all, object("scanned", region*s.objects+i, when+float64(i)/100))
		}
	}
	return all
}

// blocks is Zipf reads of scattered ranges in a few large files, by clients who never play them.
type blocks struct{ count, files, blocksPerFile int }

func (b blocks) requests(random numeric.Random) (all []trace.Request) {
	const blockBytes, clients = 1 << 20, 50
	total := b.files * b.blocksPerFile
	popularity, byRank := newZipf(total, 0.9), random.Perm(total)
	for i := range b.count {
		block := byRank[popularity.pick(random)]
		all = append(all, trace.Request{
			Time: at(evenly(i, b.count)), Object: fmt.Sprint("disk", block/b.blocksPerFile), Viewing: fmt.Sprint(random.IntN(clients)),
			Size: int64(b.blocksPerFile+2) * blockBytes, Offset: int64(block%b.blocksPerFile) * blockBytes, Length: int64(1+block%3) * blockBytes,
		})
	}
	return all
}
