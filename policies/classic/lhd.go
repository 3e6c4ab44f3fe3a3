package classic

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/policies"
)

func init() {
	samples := samplesParameter(64)
	interval := policies.Int("interval", 0, 0, math.MaxInt32, "accesses between updates of the model; 0 is ten for each segment held")
	policies.Register(policies.Definition{
		Name:       "lhd",
		Summary:    "Learns the hits to expect for each byte and moment at every age, and evicts the least dense of a random sample.",
		Source:     "Beckmann, Chen and Cidon, NSDI 2018",
		Slow:       true,
		Parameters: []policies.Parameter{samples, interval},
		New: func(cache *policies.Cache, args policies.Args) policies.Policy {
			p := &lhd{cache: cache, held: newPool[lifetime](cache, samples.Of(args)), dice: cache.NewRandom(), interval: int64(interval.Of(args))}
			for class := range p.classes {
				p.classes[class].assumeRecency()
			}
			return p
		},
	})
}

const (
	// Ages are in accesses, on a scale that suits any cache without the paper's coarsening.
	ageScale numeric.LogScale = 3
	ageSteps                  = 64 << ageScale
	// A class is the order of magnitude of the age at the last hit, or 0 before any.
	ageClasses = 16
	// Explorers are kept whatever their density, so that great ages are seen at all.
	// They take one part in this many of the cache, and are kept for this many
	// accesses for each segment held.
	explorerRarity, explorerPatience = 100, 100
	lhdMemory                        = 0.9
)

type lhd struct {
	cache                   *policies.Cache
	held                    pool[lifetime]
	classes                 [ageClasses]ageModel
	dice                    *rand.Rand
	interval, sinceLearning int64
	explorerBytes           int64
}

// lifetime lasts from one access until the next, or until eviction.
type lifetime struct {
	began    int64
	perByte  float32
	class    uint8
	explorer bool
}

// ageModel records at which ages the lifetimes of one class ended.
type ageModel struct {
	hits, ends [ageSteps]float64
	density    [ageSteps]float32
}

func (m *ageModel) assumeRecency() {
	for step := range ageScale.Step(math.MaxInt64) + 1 {
		m.density[step] = float32(1 / (ageScale.Middle(step) + 1))
	}
}

// learn sets each age's density to the hits that came later over the time that
// they and the evictions took to come.
func (m *ageModel) learn() {
	var hits, ends, time float64
	for step := ageScale.Step(math.MaxInt64); step >= 0; step-- {
		width := float64(ageScale.Width(step))
		time += float64(width * (ends + float64(m.ends[step]/2)))
		hits, ends = hits+m.hits[step], ends+m.ends[step]
		// A trace of recency orders the ages at which nothing has hit.
		m.density[step] = float32(1e-9 / (ageScale.Middle(step) + 1))
		if hits > 0 {
			m.density[step] += float32(hits / time)
		}
		m.hits[step] *= lhdMemory
		m.ends[step] *= lhdMemory
	}
}

func (p *lhd) Hit(s segment) {
	life := p.held.state(s)
	age := p.end(s, life)
	p.classes[life.class].hits[ageScale.Step(age)]++
	*life = p.begin(s, uint8(min(1+bits.Len64(uint64(age))/2, ageClasses-1)))
}

func (p *lhd) Miss(s segment) {
	for !p.cache.Fits(s) {
		sample := p.held.sample()
		index := p.leastDense(sample)
		life := sample[index]
		victim := p.held.takeDrawn(index)
		p.end(victim, &life)
		p.cache.Evict(victim)
	}
	p.cache.Store(s)
	p.held.add(s, p.begin(s, 0))
}

// Forget ends a lifetime without a hit, as an eviction does.
func (p *lhd) Forget(s segment) {
	p.end(s, p.held.state(s))
	p.held.remove(s)
}

func (p *lhd) begin(s segment, class uint8) lifetime {
	if p.sinceLearning++; p.sinceLearning >= p.learningInterval() {
		p.sinceLearning = 0
		for class := range p.classes {
			p.classes[class].learn()
		}
	}
	size := p.cache.Size(s)
	life := lifetime{began: p.cache.Tick(), perByte: float32(1 / float64(size)), class: class}
	if size <= p.cache.Capacity()/explorerRarity-p.explorerBytes && p.dice.Uint64N(explorerRarity) == 0 {
		life.explorer = true
		p.explorerBytes += size
	}
	return life
}

func (p *lhd) learningInterval() int64 {
	if p.interval > 0 {
		return p.interval
	}
	const fewest = 2000
	return max(fewest, 10*int64(len(p.held.states)))
}

func (p *lhd) end(s segment, life *lifetime) (age int64) {
	age = p.cache.Tick() - life.began
	p.classes[life.class].ends[ageScale.Step(age)]++
	if life.explorer {
		p.explorerBytes -= p.cache.Size(s)
	}
	return age
}

// leastDense compares the densities' bits, which are in the same order, with the index below them: that needs no branch.
func (p *lhd) leastDense(sample []lifetime) int {
	now, least, patience := p.cache.Tick(), uint64(math.MaxUint64), explorerPatience*int64(len(p.held.states))
	for i, life := range sample {
		age := now - life.began
		density := p.classes[life.class%ageClasses].density[ageScale.Step(age)&(ageSteps-1)] * life.perByte
		if life.explorer && age < patience {
			density = math.MaxFloat32
		}
		least = min(least, uint64(math.Float32bits(density))<<32|uint64(i))
	}
	return int(uint32(least))
}
