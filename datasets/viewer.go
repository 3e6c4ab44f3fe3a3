package datasets

import (
	"math"

	"github.com/streamreplay/replay/internal/base/numeric"
)

const scenes = 16

// stretch is unbroken playback, in milliseconds from the film's start.
type stretch struct{ from, to int64 }

// watch draws what one viewer plays of a title.
func (c *cinema) watch(title uint32) []stretch {
	length, random := c.films[title].length, c.habits
	// Rewinds could otherwise keep a viewer for ever.
	patience := 3 * length
	end, interruption := length, int64(math.MaxInt64)
	if random.Float64() < c.StopShare {
		end = 1 + random.Int64N(length)
	}
	if random.Float64() < c.InterruptShare {
		if point := 1 + random.Int64N(length); random.Float64() < 0.5 {
			end = min(end, point)
		} else {
			interruption = point
		}
	}
	var played []stretch
	for place := int64(0); place < end && patience > 0; {
		to := min(end, place+patience, max(interruption, place+1), place+c.playsUntilSeek(length))
		to, resume := c.skipDullScenes(title, place, to)
		played, patience = append(played, stretch{place, to}), patience-(to-place)
		distance := 1 + int64(min(float64(length), random.Exponential(float64(c.SeekDistance.Milliseconds()))))
		switch {
		case to == end:
			place = end
		case resume > to:
			place = resume
		case to >= interruption:
			place, interruption = to+distance, math.MaxInt64
		case random.Float64() < c.RewindShare:
			place = max(0, to-distance)
		default:
			place = to + distance
		}
	}
	if c.JoinSeeks {
		var total int64
		for _, s := range played {
			total += s.to - s.from
		}
		return []stretch{{0, min(total, length)}}
	}
	return played
}

func (c *cinema) playsUntilSeek(length int64) int64 {
	if c.SeekInterval == 0 {
		return length
	}
	return 1 + int64(min(float64(length), c.habits.Exponential(float64(c.SeekInterval.Milliseconds()))))
}

// skipDullScenes ends playback at the first scene after from that the viewer
// skips, if one begins before to, and says where they resume.
func (c *cinema) skipDullScenes(title uint32, from, to int64) (stop, resume int64) {
	if c.Unevenness == 0 {
		return to, to
	}
	sceneLength := (c.films[title].length + scenes - 1) / scenes
	skips := func(scene int64) bool {
		dullness := float64(numeric.Mix(numeric.Mix(c.Seed)+uint64(title)*scenes+uint64(scene))>>11) / (1 << 53)
		return scene < scenes && c.habits.Float64() < c.Unevenness*dullness
	}
	for scene := from/sceneLength + 1; scene*sceneLength < to; scene++ {
		if skips(scene) {
			next := scene + 1
			for skips(next) {
				next++
			}
			return scene * sceneLength, next * sceneLength
		}
	}
	return to, to
}
