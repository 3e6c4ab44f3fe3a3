package server

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/streamreplay/replay/internal/base/numeric"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/internal/engine/tape"
)

// Traffic is what one pass over a trace learns of its origin. Every cell shares it.
type Traffic struct {
	set      *rows.Set
	summary  rows.Summary
	routing  Routing
	edges    int
	isCoarse bool

	// pace is fitted to the trace's fetch times, if it has any, and is otherwise as given.
	pace
	given pace
	// fetchTime is the mean of each object's logged ones, as in rows, or nil.
	fetchTime []uint32
	// firstVersions is each object as it first was, or nil if none changes.
	firstVersions []version
	// repeatedSizes were sent twice running, and so were not clients hanging up.
	repeatedSizes map[sized]bool
	// strangerSize is the guess for an object that was never sent.
	strangerSize int64
	// echo warns of a shield's log among its edges'.
	echo string
}

// pace says that a fetch takes toHeaders, and then perByte for each byte, both in microseconds.
type pace struct{ toHeaders, perByte float64 }

type version struct{ size, validator int64 }

type sized struct{ object, size int64 }

// Study reads a trace, if it has anything to learn from. The round trip and the rate, in bit/s, are for a trace without fetch times.
func Study(ctx context.Context, set *rows.Set, routing Routing, roundTrip time.Duration, rate int64) (_ *Traffic, err error) {
	t := &Traffic{set: set, summary: set.Summary(), routing: routing, given: pace{float64(roundTrip.Microseconds()), 8e6 / float64(rate)}}
	t.pace, t.isCoarse = t.given, t.summary.Traits&rows.CoarseTime != 0
	if t.edges, err = routing.Edges(set); err != nil {
		return nil, fmt.Errorf("%s: %w", set.Name(), err)
	}
	if t.summary.FetchTimeRows > 0 {
		err = t.learnFetchTimes(ctx)
	}
	if err == nil && (t.summary.ResizedObjects > 0 || t.summary.Has.Has(rows.Validator)) {
		err = t.learnVersions(ctx)
	}
	if err == nil && t.summary.Traits&rows.LoggedMiss != 0 {
		t.echo, err = findEcho(ctx, set)
	}
	if err == nil && t.summary.Strangers > 0 {
		err = t.guessStrangerSize()
	}
	return t, err
}

// Edges returns how many there are.
func (t *Traffic) Edges() int { return t.edges }

// Tracks returns those that a server needs on a tape of some cut.
func (t *Traffic) Tracks(isUncut bool) tape.Tracks {
	if s := t.summary; isUncut && tape.IsSimple(s) && s.Has == 0 && s.Signals() == 0 && t.edges == 1 {
		return tape.Times
	}
	return tape.Times | tape.Asks
}

// line fits y to x by least squares.
type line struct{ count, meanX, meanY, sumXX, sumXY float64 }

func (l *line) add(x, y float64) {
	l.count++
	dx := x - l.meanX
	l.meanX += dx / l.count
	l.meanY += (y - l.meanY) / l.count
	l.sumXX += float64(dx * (x - l.meanX))
	l.sumXY += float64(dx * (y - l.meanY))
}

// fit returns a line with neither part below zero.
func (l *line) fit() (intercept, slope float64) {
	if l.sumXX > 0 {
		slope = min(max(0, l.sumXY/l.sumXX), l.meanY/l.meanX)
	}
	return max(0, l.meanY-float64(slope*l.meanX)), slope
}

// learnFetchTimes prefers whole reads, since a range's time may be that of its object, its slice or itself.
func (t *Traffic) learnFetchTimes(ctx context.Context) error {
	var whole, ranges line
	sums := make([]struct{ time, count float32 }, len(t.set.Objects().Size))
	err := t.set.Scan(ctx, rows.Only(rows.Size, rows.Length, rows.FetchTime), func(batch *rows.Batch) error {
		for i, logged := range batch[rows.FetchTime] {
			if logged == 0 {
				continue
			}
			fitted, sum := &whole, &sums[batch[rows.Object][i]]
			if batch[rows.Length][i] < batch[rows.Size][i] {
				fitted = &ranges
			}
			fitted.add(float64(batch[rows.Length][i]), float64(logged-1))
			sum.time, sum.count = sum.time+float32(logged), sum.count+1
		}
		return nil
	})
	if t.toHeaders, t.perByte = whole.fit(); whole.count == 0 {
		t.toHeaders, t.perByte = ranges.fit()
	}
	t.fetchTime = make([]uint32, len(sums))
	for object, sum := range sums {
		t.fetchTime[object] = clamped(int64(sum.time / max(1, sum.count)))
	}
	return err
}

func clamped(value int64) uint32 { return uint32(min(value, math.MaxUint32)) }

func (t *Traffic) learnVersions(ctx context.Context) error {
	largest := t.set.Objects().Size
	t.firstVersions, t.repeatedSizes = make([]version, len(largest)), map[sized]bool{}
	previous := make([]int64, len(largest))
	return t.set.Scan(ctx, rows.Only(rows.Size, rows.Validator), func(batch *rows.Batch) error {
		for i, object := range batch[rows.Object] {
			size, first := batch[rows.Size][i], &t.firstVersions[object]
			if size == previous[object] && size < largest[object] && largest[object] >= bufferedBytes {
				t.repeatedSizes[sized{object, size}] = true
			}
			if previous[object], first.size = size, largest[object]; first.validator == 0 {
				first.validator = batch[rows.Validator][i]
			}
		}
		return nil
	})
}

// guessStrangerSize takes the mean size of the other objects that clients revalidate, or else the median of all.
func (t *Traffic) guessStrangerSize() error {
	sizes, signals := t.set.Objects().Size, t.set.Signals()
	seen, sum := map[int64]bool{}, 0.0
	for signal, ok := signals.Next(); ok; signal, ok = signals.Next() {
		if signal.Kind == rows.NotModified && signal.Object >= 0 && !seen[signal.Object] {
			seen[signal.Object], sum = true, sum+float64(sizes[signal.Object])
		}
	}
	if t.strangerSize = int64(sum / float64(max(1, len(seen)))); len(seen) == 0 {
		t.strangerSize = slices.Sorted(slices.Values(sizes))[len(sizes)/2]
	}
	return signals.Err()
}

// cost is the time of a fetch.
func (p pace) cost(body int64) float64 {
	return min(forever/2, p.toHeaders+float64(p.perByte*float64(body)))
}

// fetchTimes returns how long the origin takes to send a fetch's headers, and all of it. A logged time is of a whole object.
func (t *Traffic) fetchTimes(r *request, isWholeObject bool) (toHeaders, toEnd int64) {
	fitted := t.cost(r.body)
	if r.FetchTime == 0 || r.FetchTime > 1 && !isWholeObject {
		return int64(t.toHeaders), int64(fitted)
	}
	logged := float64(r.FetchTime - 1)
	if r.body == 0 {
		logged = min(logged, fitted)
	}
	return int64(logged * t.toHeaders / max(1, fitted)), int64(logged)
}

// FetchTimes is what the models take the origin to need for a body, or for a whole object, given a row's fetch time as rows has it.
func (t *Traffic) FetchTimes(object, logged, body int64, isWholeObject bool) (toHeaders, toEnd time.Duration) {
	r := request{Ask: tape.Ask{FetchTime: clamped(logged)}, body: body}
	if logged == 0 && object >= 0 && t.fetchTime != nil {
		r.FetchTime = t.fetchTime[object]
	}
	first, last := t.fetchTimes(&r, isWholeObject)
	return microseconds(first), microseconds(last)
}

// startsAt returns when a fetch that has just ended had brought what a viewer waits for.
func (t *Traffic) startsAt(fetch, viewer *request, end int64) int64 {
	if viewer.startBytes >= fetch.body {
		return end
	}
	return fetch.began + int64(float64(end-fetch.began)*t.cost(viewer.startBytes)/max(1, t.cost(fetch.body)))
}

// asker follows each object through its versions, for one recording.
type asker struct {
	*Traffic
	versions []version
	asked    int64
}

// NewAsker returns what records the Asks track of one tape.
func (t *Traffic) NewAsker() tape.Asker {
	return &asker{Traffic: t, versions: slices.Clone(t.firstVersions)}
}

func (a *asker) Row(batch *rows.Batch, i int) tape.Ask {
	object, traits := batch[rows.Object][i], batch[rows.Traits][i]
	size, offset, length, client := batch[rows.Size][i], batch[rows.Offset][i], batch[rows.Length][i], batch[rows.Client][i]
	if !a.summary.Has.Has(rows.Client) {
		client = batch[rows.Viewing][i]
	}
	if a.versions != nil && a.isTrueSize(object, size, offset+length, traits, batch[rows.Validator][i]) {
		a.versions[object].size = size
	}
	ask := a.describe(rows.Signal{
		Object: object, MaxAge: batch[rows.MaxAge][i], FetchTime: batch[rows.FetchTime][i],
		Edge: batch[rows.Edge][i], Client: client, Validator: batch[rows.Validator][i], Traits: traits,
	})
	if ask.Offset, ask.Flags = offset, ask.Flags|tape.BeginsRow; length < size && (offset > 0 || a.summary.Traits&rows.Ranged == 0) {
		ask.Flags |= tape.Ranged
	} else if traits&(rows.SizeFromBytes|rows.Ranged) == rows.SizeFromBytes && size+headersVaryBy < ask.Size {
		ask.Flags |= tape.HungUp
	}
	return ask
}

const (
	// A response this small is in the socket's buffer before a client can hang up.
	bufferedBytes = 64 << 10
	headersVaryBy = 256
)

// isTrueSize tells a changed object from a client that hung up, a range of unknown total, or headers that vary.
func (a *asker) isTrueSize(object, size, end, traits, validator int64) bool {
	current, largest := a.versions[object], a.set.Objects().Size[object]
	switch {
	case traits&rows.WithHeaders != 0 && max(size-current.size, current.size-size) <= headersVaryBy:
		return false
	case size >= current.size:
		return true
	case traits&rows.Ranged != 0:
		return end < size
	}
	return traits&rows.SizeFromBytes == 0 || traits&rows.Uncacheable != 0 || largest < bufferedBytes ||
		validator != 0 && validator != current.validator || a.repeatedSizes[sized{object, size}]
}

func (a *asker) Signal(s rows.Signal) tape.Ask {
	ask := a.describe(s)
	if s.Kind == rows.NotModified {
		ask.Flags = ask.Flags&^tape.Ranged | tape.NotModified
	}
	return ask
}

func (a *asker) describe(s rows.Signal) tape.Ask {
	a.asked++
	ask := tape.Ask{
		MaxAge: clamped(s.MaxAge), FetchTime: clamped(s.FetchTime), Flags: tape.AskFlags(s.Traits),
		Edge: a.routing.edgeOf(a.asked, s.Object-s.Stranger, s.Client, s.Edge),
	}
	if s.Object < 0 {
		return ask
	}
	if ask.FetchTime == 0 && a.fetchTime != nil {
		ask.FetchTime = a.fetchTime[s.Object]
	}
	if a.versions != nil {
		current := &a.versions[s.Object]
		if s.Validator != 0 {
			current.validator = s.Validator
		}
		if ask.Size, ask.Version = current.size, uint32(numeric.Mix(numeric.Mix(uint64(current.size))+uint64(current.validator))); current.validator != 0 {
			ask.Flags |= tape.HasValidator
		}
	}
	return ask
}
