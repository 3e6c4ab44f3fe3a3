package quality

import (
	"math/bits"
	"slices"
)

// Library is cached videos that must share less space.
type Library struct {
	// Layers is the number of equal layers of a slot at full quality.
	Layers int
	// Penalty is the cost of each change of layers within a video.
	Penalty float64
	Videos  []Video
	// Cached and FullSizes have an entry for each slot, video after video.
	Cached    []uint8
	FullSizes []int64
}

// Video is a stretch of a Library's slots.
type Video struct {
	From, To int
	// A slot with l layers is worth Weight x Worths[l]. Worths[0] is 0.
	Weight float64
	Worths []float64
}

// Reset empties the library, and makes room for some slots.
func (l *Library) Reset(slots int) {
	l.Videos, l.Cached, l.FullSizes = l.Videos[:0], slices.Grow(l.Cached[:0], slots), slices.Grow(l.FullSizes[:0], slots)
}

// AddVideo starts a video with no slots.
func (l *Library) AddVideo(weight float64, worths []float64) {
	l.Videos = append(l.Videos, Video{len(l.Cached), len(l.Cached), weight, worths})
}

// AddSlot lengthens the latest video.
func (l *Library) AddSlot(cached uint8, fullSize int64) {
	l.Cached, l.FullSizes = append(l.Cached, cached), append(l.FullSizes, fullSize)
	l.Videos[len(l.Videos)-1].To++
}

// size is the bytes of slot t with some layers, rounded as a cache rounds them:
// down, but to one byte at least.
func (l *Library) size(t int, layers uint8) int64 {
	switch int(layers) {
	case 0:
		return 0
	case l.Layers:
		return l.FullSizes[t]
	}
	high, low := bits.Mul64(uint64(l.FullSizes[t]), uint64(layers))
	size, _ := bits.Div64(high, low, uint64(l.Layers))
	return max(1, int64(size))
}

// outcome is what a plan takes and gives.
type outcome struct {
	size  int64
	value float64
}

func (o outcome) plus(other outcome) outcome {
	return outcome{o.size + other.size, o.value + other.value}
}

func (o outcome) minus(other outcome) outcome {
	return outcome{o.size - other.size, o.value - other.value}
}

// net is the value when each byte has a price.
func (o outcome) net(price float64) float64 { return o.value - float64(price*float64(o.size)) }

// slot is the outcome of one slot, before any penalty.
func (l *Library) slot(video *Video, t int, layers uint8) outcome {
	return outcome{l.size(t, layers), float64(video.Weight * video.Worths[layers])}
}

// step is the outcome of slot t under a plan, with the penalty for changing into it.
func (l *Library) step(video *Video, t int, plan []uint8) outcome {
	step := l.slot(video, t, plan[t])
	if t > video.From && plan[t] != plan[t-1] {
		step.value -= l.Penalty
	}
	return step
}

// measure is the outcome of one video under a plan for the whole library.
func (l *Library) measure(video *Video, plan []uint8) (total outcome) {
	for t := video.From; t < video.To; t++ {
		total = total.plus(l.step(video, t, plan))
	}
	return total
}

// zeroed returns count zero values, in the memory of old if that is enough.
func zeroed[T any](old []T, count int) []T {
	values := slices.Grow(old[:0], count)[:count]
	clear(values)
	return values
}
