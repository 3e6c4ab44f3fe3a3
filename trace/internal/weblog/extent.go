package weblog

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// extent is the bytes of an object that a response carried.
type extent struct {
	// size and length may be rows.Absent.
	size, offset, length int64
	// floor is how far an object of unknown size must reach, or rows.Absent.
	floor int64
	// fromEnd is set instead of offset for a suffix of an object of unknown size.
	fromEnd int64
	partial bool
	// What had to be assumed.
	unplaced, severalRanges, withHeaders bool
}

// byteRange is a Range or Content-Range header. Any part may be rows.Absent.
type byteRange struct {
	first, last, suffix, total int64
	several                    bool
}

var noRange = byteRange{first: rows.Absent, last: rows.Absent, suffix: rows.Absent, total: rows.Absent}

// parseRange reads "bytes=0-99", "bytes=-500", "bytes 0-99/1000" or a bare
// "0-99". Of several ranges it keeps the first.
func parseRange(text []byte) (r byteRange, ok bool) {
	if len(text) > 5 && bytes.EqualFold(text[:5], []byte("bytes")) {
		text = bytes.TrimLeft(bytes.TrimPrefix(bytes.TrimPrefix(text[5:], []byte("%20")), []byte("%3D")), "=+: ")
	}
	text, _, several := bytes.Cut(text, []byte(","))
	text, total, _ := bytes.Cut(text, []byte("/"))
	first, last, ok := bytes.Cut(text, []byte("-"))
	number := func(digits []byte) int64 {
		if digits = bytes.TrimSpace(digits); len(digits) == 0 || string(digits) == "*" {
			return rows.Absent
		}
		value, isNumber := field.PlainInteger(digits)
		ok = ok && isNumber
		return value
	}
	r = byteRange{number(first), number(last), rows.Absent, number(total), several}
	if r.first == rows.Absent {
		r.suffix, r.last = r.last, rows.Absent
		return r, ok && r.suffix > 0 && r.total != 0
	}
	return r, ok && (r.last == rows.Absent || r.last >= r.first) && (r.total == rows.Absent || r.total > r.first)
}

// rangeOf returns the range that was sent, as nearly as the log tells. A server
// that answers 200 has ignored the one that was asked for.
func rangeOf(r *record, code int) (byteRange, error) {
	typed := r.values[sentRange]
	if len(typed) == 0 && code != 200 {
		if first, ok := field.PlainInteger(r.values[rangeStart]); ok {
			found := noRange
			found.first = first
			if last, ok := field.PlainInteger(r.values[rangeEnd]); ok && last >= first {
				found.last = last
			}
			return found, nil
		}
		typed = r.values[askedRange]
	}
	if len(typed) == 0 {
		return noRange, nil
	}
	found, ok := parseRange(typed)
	if !ok && code == 200 {
		return noRange, nil
	} else if !ok {
		return found, fmt.Errorf("the range is %s, which is not like bytes=0-99 or bytes 0-99/1000", text.Excerpt(typed))
	}
	return found, nil
}

// span returns how many bytes the range holds, or rows.Absent.
func (r byteRange) span(size int64) int64 {
	switch {
	case r.several:
	case r.suffix != rows.Absent:
		return least(r.suffix, size)
	case r.first != rows.Absent && size > r.first:
		return least(r.last, size-1) - r.first + 1
	case r.last != rows.Absent:
		return r.last - r.first + 1
	}
	return rows.Absent
}

// least returns the smaller of two numbers, either of which may be rows.Absent.
func least(a, b int64) int64 { return int64(min(uint64(a), uint64(b))) }

// given returns the first of two numbers that is not rows.Absent.
func given(a, b int64) int64 {
	if a != rows.Absent {
		return a
	}
	return b
}

func (c *converter) extent(r *record, code int) (extent, error) {
	from, _ := r.first(body, sent)
	if c.format.bodyIsPromise && len(r.values[body]) > 0 && len(r.values[sent]) > 0 {
		from, r.values[contentLength] = sent, r.values[body]
	}
	length, lengthErr := c.number(r, from, field.Length)
	whole, sizeErr := c.number(r, size, field.Size)
	first, offsetErr := c.number(r, offset, field.Offset)
	covered, rangeErr := rangeOf(r, code)
	if err := cmp.Or(lengthErr, sizeErr, offsetErr, rangeErr); err != nil {
		return extent{}, err
	}
	promised, err := c.number(r, contentLength, field.Size)
	if err != nil { // some write -1 where there is none
		promised = rows.Absent
	}
	switch {
	case c.format.IsTable:
	case from == ignored && c.format.roles.hasAny(body, sent):
		return extent{}, lacks("count of bytes")
	case from != ignored && length == rows.Absent && (whole == rows.Absent || !c.format.modelLength):
		return extent{}, nil
	case from == ignored && c.format.roles.hasAny(size) && whole == rows.Absent && promised == rows.Absent:
		return extent{}, nil
	case from == ignored && whole != rows.Absent && !c.format.sizeIsMapped && (promised != rows.Absent || covered.total != rows.Absent):
		length, whole = whole, rows.Absent // other fields give the object's size, so this is the response's
	}
	if whole == 0 && length > 0 {
		whole = rows.Absent
	}
	// With log_subrequest on, a slice leaves the whole object's headers behind.
	if code == 206 && r.values[sentRange] != nil && len(r.values[sentRange]) == 0 && !covered.several {
		if c.counts.sliced += oneIf(c.format.mayHideSubrequests); c.format.hasSubrequests {
			whole, promised = given(whole, promised), rows.Absent
		}
	}
	e := extent{size: given(covered.total, whole), floor: rows.Absent, severalRanges: covered.several}
	e.partial = code == 206 || covered != noRange
	if !e.partial && promised > 0 && first <= 0 {
		e.size = given(e.size, promised)
	}
	if limit := least(promised, covered.span(e.size)); length == rows.Absent {
		length = limit
	} else if from == sent {
		length, e.withHeaders = least(length, least(limit, e.size)), limit == rows.Absent && e.size == rows.Absent
	}
	e.length = length
	if err := e.place(given(first, covered.first), covered.suffix); err != nil {
		return e, err
	}
	if e.partial && e.size == rows.Absent && e.length > 0 && !covered.several {
		reach := promised
		if len(r.values[sentRange]) > 0 || len(r.values[rangeEnd]) > 0 { // what was only asked for may not exist
			reach = max(reach, covered.span(rows.Absent))
		}
		if reach > e.length && e.offset+reach > 0 {
			e.floor = e.offset + reach
		}
	}
	return e, nil
}

// place works out the offset, and with it a length that was not logged.
func (e *extent) place(first, suffix int64) error {
	switch {
	case first != rows.Absent:
		e.offset = first
	case suffix == rows.Absent:
		e.unplaced = e.partial
	case e.size == rows.Absent:
		e.fromEnd = suffix
	default:
		e.offset = max(0, e.size-suffix)
	}
	switch {
	case e.length == rows.Absent && e.offset > max(e.size, 0):
		return fmt.Errorf("offset %d is past the object's size; correct it, or give the row a length", e.offset)
	case e.length == rows.Absent && e.size != rows.Absent:
		e.length = e.size - e.offset
	case e.length > 0 && e.offset+e.length < 0:
		return fmt.Errorf("offset %d + length does not fit in 64 bits; correct one of them", e.offset)
	case e.partial && e.length > 0 && e.size > e.offset:
		e.length = min(e.length, e.size-e.offset) // the rest is the framing of a multipart or chunked body
	}
	return nil
}
