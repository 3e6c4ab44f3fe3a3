package weblog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// With log_subrequest on, nginx logs each slice after a request's first, before the request itself and under
// its client, URL, range and status. The slice's bytes are the running total with the headers, and it starts
// when the slice before it ends. So a line is known for a subrequest's only by a later one.
const (
	// subrequestMark stands for such a line, once it is known.
	subrequestMark = "\x01subrequest"
	// A line waits so many microseconds of the log for the next of its kind, and up to so many bytes wait.
	longestSlice, mostWaiting = 120e6, 64 << 20
	// What a response's headers may take.
	fewestHeaderBytes, mostHeaderBytes = 100, 4096
)

// waitingLine is a line that may yet prove a subrequest's.
type waitingLine struct {
	text                    []byte
	key                     uint64
	arrival, end, bytes     int64
	isSubrequest, isSettled bool
}

// subrequestFinder looks at each line in turn.
type subrequestFinder struct {
	converter
	parse parser
	open  map[uint64][]*waitingLine
	now   int64
	// isSure is set by a line that could be nothing else.
	isSure bool
}

func newSubrequestFinder(format *Format) *subrequestFinder {
	return &subrequestFinder{converter: converter{format: format}, parse: format.newParser(), open: map[uint64][]*waitingLine{}}
}

func (f *subrequestFinder) see(line *waitingLine) {
	var r record
	text := tidy(line.text)
	if len(text) == 0 || f.parse(text, &r) != nil || len(r.values[sentRange]) > 0 { // slices lose their Content-Range
		return
	}
	verb, url := f.request(&r)
	_, count := r.first(body, sent)
	var isNumber bool
	if line.bytes, isNumber = field.PlainInteger(count); !isNumber || line.bytes == 0 || verb != nil && string(verb) != "GET" {
		return
	}
	// Where both counts are logged, they settle it: a response of its own has headers.
	line.isSettled = len(r.values[body]) > 0 && len(r.values[sent]) > 0
	line.isSubrequest = bytes.Equal(r.values[body], r.values[sent])
	arrival, err := f.arrival(&r)
	if err != nil || arrival == rows.Absent {
		return
	}
	taken, _ := f.duration(&r)
	line.arrival, line.end, f.now = arrival, arrival+taken, arrival+taken
	for _, part := range [][]byte{url, r.values[host], r.values[client], r.values[agent], r.values[status], r.values[askedRange]} {
		line.key = xxh3.HashSeed(part, line.key)
	}
	f.match(line)
}

func (f *subrequestFinder) match(line *waitingLine) {
	slack, isTimed := int64(2000), f.format.roles.hasAny(seconds)
	if f.format.wholeSeconds {
		slack = 1e6
	}
	isRequest := false
	open := slices.DeleteFunc(f.open[line.key], func(earlier *waitingLine) bool {
		excess, isWithin := earlier.bytes-line.bytes, !isTimed || earlier.arrival >= line.arrival-slack
		if excess > 0 && excess <= mostHeaderBytes && isWithin {
			isRequest = true
			f.isSure = f.isSure || isTimed && excess >= fewestHeaderBytes && line.bytes > mostHeaderBytes && line.end-earlier.end <= slack && !f.format.wholeSeconds
		}
		follows := max(earlier.end-line.arrival, line.arrival-earlier.end) <= slack
		isSlice := excess < 0 && (isWithin || follows) || excess > 0 && excess <= mostHeaderBytes && isWithin
		if !earlier.isSettled {
			earlier.isSubrequest = isSlice
		}
		return isSlice
	})
	if !isRequest {
		open = append(open[max(0, len(open)-8):], line)
	}
	if f.open[line.key] = open; len(open) == 0 {
		delete(f.open, line.key)
	}
}

func (f *subrequestFinder) forget(line *waitingLine) {
	if open := slices.DeleteFunc(f.open[line.key], func(other *waitingLine) bool { return other == line }); len(open) > 0 {
		f.open[line.key] = open
	} else {
		delete(f.open, line.key)
	}
}

// logsSubrequests reports whether that was said, or the first lines of this file or an earlier one prove it.
func (l *Logs) logsSubrequests(format *Format, sample []lines.Line) bool {
	finder := newSubrequestFinder(format)
	l.options.Subrequests = l.options.Subrequests || slices.ContainsFunc(sample, func(line lines.Line) bool {
		finder.see(&waitingLine{text: line.Text})
		return finder.isSure
	})
	return l.options.Subrequests
}

// subrequestMarker is a log with subrequestMark for each subrequest's line.
type subrequestMarker struct {
	*subrequestFinder
	input        *bufio.Scanner
	waiting      []*waitingLine
	waitingBytes int
	output       bytes.Buffer
}

func markSubrequests(input io.Reader, format *Format) io.Reader {
	m := &subrequestMarker{subrequestFinder: newSubrequestFinder(format), input: bufio.NewScanner(input)}
	m.input.Buffer(nil, 2*lines.MaxLine)
	return m
}

func (m *subrequestMarker) Read(buffer []byte) (int, error) {
	const overhead = 100 // of a waitingLine
	for m.output.Len() < len(buffer) {
		more := m.input.Scan()
		if more {
			line := &waitingLine{text: bytes.Clone(m.input.Bytes())}
			m.see(line)
			m.waiting, m.waitingBytes = append(m.waiting, line), m.waitingBytes+len(line.text)+overhead
		} else if err := m.input.Err(); errors.Is(err, bufio.ErrTooLong) {
			return 0, lines.ErrTooLong
		} else if err != nil {
			return 0, err
		} else if len(m.waiting) == 0 {
			break
		}
		for len(m.waiting) > 0 && (!more || m.waitingBytes > mostWaiting || m.now-m.waiting[0].end > longestSlice) {
			line := m.waiting[0]
			m.waiting[0], m.waiting, m.waitingBytes = nil, m.waiting[1:], m.waitingBytes-len(line.text)-overhead
			if m.forget(line); line.isSubrequest {
				line.text = []byte(subrequestMark)
			}
			m.output.Write(line.text)
			m.output.WriteByte('\n')
		}
	}
	return m.output.Read(buffer)
}
