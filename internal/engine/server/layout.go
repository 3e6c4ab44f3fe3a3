package server

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Placement is a server's rules for each of a trace's objects.
type Placement struct {
	spec     Spec
	model    *Model
	origin   *Traffic
	allRules []rules
	// ofObject indexes allRules. It is nil where all objects have the first.
	ofObject []uint8
}

// Place finds each object's location.
func (t *Traffic) Place(spec Spec) (*Placement, error) {
	p := &Placement{spec: spec, model: spec.Model(), origin: t, allRules: spec.allRules()}
	for i := range p.allRules {
		r := &p.allRules[i]
		if r.slice > 0 {
			r.ttl = r.sliceTTL
		}
		if r.ttl == unset && !r.ignoresHeaders && !t.logsLifetimes() {
			r.ttl = forever
		}
		if t.summary.Traits&rows.WithHeaders == 0 {
			r.loggedHeaders = 0
		}
	}
	if spec.locations == nil {
		return p, nil
	}
	labels, err := t.set.Labels()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.set.Name(), err)
	}
	p.ofObject = make([]uint8, len(t.set.Objects().Size))
	var name []byte
	for object := range p.ofObject {
		name = labels.Objects.AppendName(name[:0], int64(object))
		p.ofObject[object] = uint8(spec.locations.Of(string(name)))
	}
	return p, nil
}

func (t *Traffic) logsLifetimes() bool { return t.summary.LifetimeRows > 0 }

// Segmenting returns the server's own unit of caching.
func (p *Placement) Segmenting() tape.Segmenting {
	slice := p.allRules[0].slice
	if slices.ContainsFunc(p.ofObject, func(location uint8) bool { return p.allRules[location].slice != slice }) {
		bytes := make([]int64, len(p.ofObject))
		for object, location := range p.ofObject {
			bytes[object] = p.allRules[location].slice
		}
		return tape.NewSegmenting("per-location", tape.Cut{ByObject: &bytes})
	}
	if slice == 0 {
		return tape.NewSegmenting("whole", tape.Cut{})
	}
	return tape.NewSegmenting(strings.ReplaceAll(units.FormatBytes(slice), " ", ""), tape.Cut{Bytes: slice})
}

// Layout is a Placement on a catalogue. The cells that differ only in size, policy and seed share it.
type Layout struct {
	*Placement
	Catalog    *tape.Catalog
	locationOf []uint8   // by segment
	whole      flat.Bits // the segments that are all of their objects; nil if all are
	// spaces is the catalogue as a policy sees it, with the overheads.
	spaces func() *tape.Catalog
}

// On lays the placement over a catalogue of the same trace.
func (p *Placement) On(content *tape.Catalog) *Layout {
	l := &Layout{Placement: p, Catalog: content}
	if p.ofObject != nil {
		l.locationOf = make([]uint8, len(content.Sizes))
		for s := range l.locationOf {
			l.locationOf[s] = p.ofObject[content.ObjectOf(segment(s))]
		}
	}
	if !content.Uncut() {
		l.whole = flat.NewBits(len(content.Sizes))
		for object, size := range content.Objects.Size {
			if first := content.FirstOfObject(int64(object)); content.Sizes[first] == size {
				l.whole.Set(uint32(first))
			}
		}
	}
	l.spaces = sync.OnceValue(func() *tape.Catalog { return content.Resized(l.space) })
	return l
}

// body returns the most bytes that a segment has.
func (l *Layout) body(s segment) int64 {
	switch {
	case int(s) >= len(l.Catalog.Sizes):
		return l.origin.strangerSize
	case l.allRules[0].loggedHeaders > 0 && l.isWholeObject(s):
		return max(1, l.Catalog.Sizes[s]-l.allRules[0].loggedHeaders)
	}
	return l.Catalog.Sizes[s]
}

func (l *Layout) withoutHeaders(bytes int64, ask *tape.Ask) int64 {
	if ask.Flags&tape.WithHeaders == 0 || bytes == 0 {
		return bytes
	}
	return max(1, bytes-l.allRules[0].loggedHeaders)
}

// space returns what a segment takes of the cache.
func (l *Layout) space(s segment) int64 {
	if own := l.model.space; own != nil {
		return own(l.body(s))
	}
	r := &l.allRules[0]
	return (l.body(s) + r.overhead + r.block - 1) &^ (r.block - 1)
}

func (l *Layout) isWholeObject(s segment) bool {
	return l.whole == nil || int(s) >= len(l.Catalog.Sizes) || l.whole.Has(uint32(s))
}

// offsetOf returns where a segment starts in its object.
func (l *Layout) offsetOf(s segment) int64 {
	object := l.Catalog.ObjectOf(s)
	return int64(s-l.Catalog.FirstOfObject(object)) * l.Catalog.SegmentBytes(object)
}

// segmentsOf returns an object's first segment, and the number after its last.
func (l *Layout) segmentsOf(object int64) (first, end segment) {
	c := l.Catalog
	if stranger := object - int64(len(c.Objects.Size)); stranger >= 0 {
		first = segment(int64(len(c.Sizes)) + stranger)
		return first, first + 1
	}
	first = c.FirstOfObject(object)
	return first, first + segment((c.Objects.Size[object]-1)/c.SegmentBytes(object)+1)
}
