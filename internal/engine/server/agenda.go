package server

import (
	"math"

	"github.com/streamreplay/replay/internal/base/flat"
)

type eventKind uint8

const (
	arrival eventKind = iota
	lookAgain
	keeperRound
	expiry
)

type event struct {
	request requestID
	tier    uint16
	kind    eventKind
}

type due = flat.Due[event]

// agenda has the events to come, which must all differ in time or order. Fetches that take
// alike end in the order that they began, so those wait in a line, and only the others in a heap.
type agenda struct {
	line []due // from head on
	head int
	heap flat.Agenda[event]
}

func (a *agenda) push(d due) {
	switch last := len(a.line) - 1; {
	case last < a.head || a.line[last].Before(&d):
		if len(a.line) == cap(a.line) && a.head > last/2 {
			a.line, a.head = a.line[:copy(a.line, a.line[a.head:])], 0
		}
		a.line = append(a.line, d)
	case last == a.head || a.line[last-1].Before(&d): // one that is far off must not close the line
		a.heap.Push(a.line[last])
		a.line[last] = d
	default:
		a.heap.Push(d)
	}
}

func (a *agenda) isLineFirst() bool {
	return a.head < len(a.line) && (len(a.heap) == 0 || a.line[a.head].Before(&a.heap[0]))
}

// firstTime is never if there is no event.
func (a *agenda) firstTime() int64 {
	first := int64(never)
	if a.head < len(a.line) {
		first = a.line[a.head].Time
	}
	if len(a.heap) > 0 {
		first = min(first, a.heap[0].Time)
	}
	return first
}

// pop removes the first event, which must exist.
func (a *agenda) pop() event {
	if !a.isLineFirst() {
		return a.heap.Pop().Item
	}
	a.head++
	return a.line[a.head-1].Item
}

const never = math.MaxInt64
