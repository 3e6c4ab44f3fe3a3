package harness_test

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/engine/quality"
	"github.com/streamreplay/replay/trace"
)

const flowStep = 3

func (m *model) drawQuality(t *rapid.T) {
	m.layers = rapid.SampledFrom([]int64{0, 5, 3}).Draw(t, "layers")
	m.playout = rapid.SampledFrom([]string{"top-up", "top-up", "cached", "drop:layers=2", "polish:penalty=2"}).Draw(t, "playout")
	m.flows = rapid.SliceOfN(rapid.SliceOfN(rapid.Int64Range(0, 40), 1, 5), 0, 3).Draw(t, "flows")
	if strings.HasPrefix(m.playout, "polish") { // the model plans by object
		for i := range m.requests {
			m.requests[i].Title = ""
		}
	}
}

func (m *model) bandwidths() []*trace.Bandwidth {
	if len(m.flows) == 0 {
		return nil
	}
	bandwidth := &trace.Bandwidth{Name: "drawn", Flows: make([]trace.Flow, len(m.flows))}
	for f, rates := range m.flows {
		for i, rate := range rates {
			bandwidth.Flows[f].Samples = append(bandwidth.Flows[f].Samples, trace.Sample{Time: time.Duration(i) * flowStep * time.Second, Bitrate: float64(rate)})
		}
	}
	return []*trace.Bandwidth{bandwidth}
}

func float(r *big.Rat) float64 {
	value, _ := r.Float64()
	return value
}

func (m *model) inLayers(share *big.Rat) *big.Rat {
	if m.layers == 0 {
		return share
	}
	return rat(max(1, floorOf(share, m.layers)), m.layers)
}

func (m *model) wanted(r trace.Request) *big.Rat {
	if r.Bitrate == 0 || r.ClientBitrate == 0 {
		return rat(1, 1)
	}
	return m.inLayers(least(rat(1, 1), rat(r.ClientBitrate, r.Bitrate)))
}

func (m *model) affordable(a modelAccess, firstRow trace.Request) *big.Rat {
	bitrate := m.requests[a.row].Bitrate
	if m.layers == 0 || len(m.flows) == 0 || bitrate == 0 {
		return rat(1, 1)
	}
	from := rat(floorOf(a.time, 1e6)-firstRow.Time.UnixMicro(), 1e6)
	to := new(big.Rat).Add(from, rat(8*a.size, bitrate))
	rates, bits := m.flows[a.viewing%len(m.flows)], rat(0, 1)
	for step := floorOf(from, 1) / flowStep; from.Cmp(to) < 0; step++ {
		until := least(to, rat((step+1)*flowStep, 1))
		seconds := new(big.Rat).Sub(until, from)
		bits.Add(bits, seconds.Mul(seconds, rat(rates[step%int64(len(rates))], 1)))
		from = until
	}
	return bits.Quo(bits, rat(8*a.size, 1))
}

func (m *model) delivered(r trace.Request, wanted, cached, affordable *big.Rat, planned int64) *big.Rat {
	layers := cmp.Or(m.layers, 5)
	switch {
	case r.Bitrate == 0:
		return rat(1, 1)
	case cached.Sign() == 0:
		return m.inLayers(least(wanted, affordable))
	case m.playout == "top-up" || m.playout == "":
		return m.inLayers(least(wanted, new(big.Rat).Add(cached, affordable)))
	case m.playout == "drop:layers=2":
		return least(least(wanted, cached), rat(layers-2, layers))
	case planned > 0:
		return least(least(wanted, cached), rat(planned, layers))
	}
	return least(wanted, cached)
}

// plan polishes each stretch of the object that is cached.
func (m *model) plan(cache []held, r trace.Request) map[piece]int64 {
	if !strings.HasPrefix(m.playout, "polish") {
		return nil
	}
	plan := map[piece]int64{}
	utility, _ := quality.ParseUtility("1")
	var stretch []uint8
	for number := range int64(100) {
		if at := slices.IndexFunc(cache, func(h held) bool { return h.piece == piece{r.Object, number} }); at >= 0 {
			stretch = append(stretch, uint8(floorOf(cache[at].quality, cmp.Or(m.layers, 5))))
		} else if len(stretch) > 0 {
			for i, layers := range quality.NewPolisher(utility, 2).Polish(nil, stretch) {
				plan[piece{r.Object, number - int64(len(stretch)-i)}] = int64(layers)
			}
			stretch = nil
		}
	}
	return plan
}

func (m *model) startupDelay(a modelAccess, delivered *big.Rat) float64 {
	r := m.requests[a.row]
	bits := 8 * min(r.Length, 1<<20)
	if r.Bitrate > 0 {
		bits = floorOf(delivered, min(8*r.Length, 2*r.Bitrate))
	}
	if len(m.flows) == 0 || bits == 0 {
		return 0.05 + float64(bits)/20e6
	}
	rates := m.flows[a.viewing%len(m.flows)]
	for step := 0; slices.Max(rates) > 0; step++ {
		rate := rates[step%len(rates)]
		if bits <= rate*flowStep {
			return 0.05 + float64(step*flowStep) + float64(bits)/float64(rate)
		}
		bits -= rate * flowStep
	}
	return math.Inf(1)
}

func (m *model) summariseLayers(result *harness.Result, layersOf map[int][]int64) {
	if m.layers == 0 {
		result.Spectrum, result.MeanLayers, result.LayerChanges, result.StarvedRatio = math.NaN(), math.NaN(), math.NaN(), math.NaN()
		return
	}
	viewings := float64(len(layersOf))
	for _, layers := range layersOf {
		var steps []float64
		var sum float64
		for i, count := range layers {
			if result.MeanLayers += float64(count) / float64(len(layers)) / viewings; i > 0 && count != layers[i-1] {
				steps, sum = append(steps, float64(count)), sum+float64(count)
			}
		}
		for _, step := range steps {
			result.Spectrum += math.Pow(step-sum/float64(len(steps)), 2) / viewings
			result.LayerChanges += 1 / viewings
		}
	}
}
