package harness

import (
	"context"
	"math"
	"runtime"

	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
	"github.com/streamreplay/replay/policies"
)

// memoryProbe measures policies on a scale model of a trace. That works for any
// policy, including a user's own, and needs no declaration that could go stale.
type memoryProbe struct {
	tape     *tape.Tape
	set      *rows.Set
	measured map[probed]float64
}

type probed struct {
	policy   string
	thins    bool
	halvings int
}

const modelSegments = 48 << 10

// newProbe models a trace with the given objects, cut into that many segments.
func newProbe(ctx context.Context, objects rows.Objects, segments int) (*memoryProbe, error) {
	const piece = 1 << 20
	piecesEach := min(int64((segments+len(objects.Size)-1)/len(objects.Size)), modelSegments/64)
	count, random := modelSegments/piecesEach, numeric.NewRandom(1, 0)
	var raw rows.Raw
	request := func(object int64) {
		size := piecesEach * piece
		if piecesEach == 1 {
			size = min(objects.Size[object*int64(len(objects.Size))/count], 1<<40)
		}
		raw.Object.AddNumber(uint64(object))
		raw.Size = append(raw.Size, size)
	}
	for object := range count { // every object once, and the early ones again and again
		request(object)
		request(random.Int64N(object + 1))
		request(random.Int64N(random.Int64N(object+1) + 1))
	}
	var builder rows.Builder
	defer builder.Discard()
	if err := builder.Add(&raw); err != nil {
		return nil, err
	}
	set, err := builder.Finish(ctx, "model")
	if err != nil {
		return nil, err
	}
	cut := tape.Cut{AssumedBitrate: 4e6}
	if piecesEach > 1 {
		cut.Bytes = piece
	}
	content, err := tape.NewCatalog(set.Objects(), cut)
	if err != nil {
		return nil, err
	}
	content.NarrowSizes() // shared, so not to be counted against a policy
	content.Offset(0)
	p := &memoryProbe{tape.New(set, content, tape.Options{Tracks: tape.Times | tape.Viewers | tape.Future}), set, map[probed]float64{}}
	return p, p.tape.Record(ctx)
}

// close frees the model.
func (p *memoryProbe) close() {
	p.tape.Close()
	p.set.Close()
}

// perSegment returns the bytes that a cell needs for each of the trace's
// segments, when its cache holds a share of the distinct bytes.
func (p *memoryProbe) perSegment(ctx context.Context, spec policies.Spec, thins bool, share float64) (float64, error) {
	const mostHalvings = 7
	key := probed{spec.Text, thins, int(max(0, min(mostHalvings, math.Floor(-math.Log2(share)))))}
	if bytes, known := p.measured[key]; known || isOwn(spec) {
		return bytes, nil
	}
	settings := completeSettings(proxy.Settings{Capacity: p.set.Summary().ObjectBytes >> key.halvings}, spec.Definition.Needs, p.set.Summary())
	settings.Thins, settings.Blocks = settings.Thins || thins, spec.Definition.SizesAtOnce == 1 // see batch.memory for more
	var cache *proxy.Cache
	var policy proxy.Policy
	var placing int64
	before := machine.LiveHeap()
	err := func() (err error) {
		defer func() { _ = recover() }() // the cell itself will report it
		_, err = proxy.Replay(ctx, p.tape, settings, func(c *proxy.Cache) proxy.Policy {
			cache, policy = c, builderOf(spec)(c)
			if settings.Places {
				return meteredLayout{policy, &placing}
			}
			return policy
		})
		return err
	}()
	p.measured[key] = float64(max(0, machine.LiveHeap()-before)+placing) / float64(len(p.tape.Catalog.Sizes))
	runtime.KeepAlive(cache)
	runtime.KeepAlive(policy)
	return p.measured[key], err
}

// meteredLayout notes what a layout allocates to choose its segments, which is gone by the end.
type meteredLayout struct {
	proxy.Policy
	allocated *int64
}

func (m meteredLayout) Place() {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m.Policy.(proxy.Placer).Place()
	runtime.ReadMemStats(&after)
	*m.allocated = int64(after.TotalAlloc - before.TotalAlloc)
}

func (m meteredLayout) Watch(notice tape.Notice) { m.Policy.(proxy.Watcher).Watch(notice) }
