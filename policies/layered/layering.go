package layered

import (
	"cmp"
	"math"
	"strconv"

	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/policies"
)

// layering is the number of equal layers that a policy thins by.
type layering int

// assumedLayers is for a run that has none.
const assumedLayers = 5

func layeringOf(cache *policies.Cache) layering {
	return layering(min(cmp.Or(cache.Layers(), assumedLayers), quality.MaxLayers))
}

func (l layering) quality(count uint8) policies.Quality {
	return policies.QualityOf(int64(count), int64(l))
}

func (l layering) count(quality policies.Quality) uint8 { return uint8(quality.Layers(int(l))) }

// offer returns the layers of a missed segment that the link can bring, and
// their bytes. It is not ok if they could never fit.
func (l layering) offer(cache *policies.Cache, s segment) (count uint8, size int64, ok bool) {
	count = l.count(cache.Offered())
	size = cache.SizeAt(s, l.quality(count))
	return count, size, count > 0 && size <= cache.Capacity()
}

// plays is a title's popularity: how many whole playings its accesses add up to.
func plays(accesses int64, first, end segment) float64 { return float64(accesses) / float64(end-first) }

// percentAbove writes a share as a percentage, rounded up so that "within" stays true.
func percentAbove(share float64) string {
	return strconv.FormatFloat(math.Ceil(share*1e5)/1e3, 'f', -1, 64) + "%"
}
