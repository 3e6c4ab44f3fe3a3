package weblog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// converter turns records into rows, and counts those that are none.
type converter struct {
	format *Format
	raw    rows.Raw
	counts counts

	name, stamp []byte
	// recent has times by a hash of their text, since lines near each other share them.
	recent [64]parsedTime
	// policy is the last Cache-Control, since most lines share a few.
	policy     cachePolicy
	policyText []byte
}

type parsedTime struct {
	text []byte
	time int64
}

func (c *converter) reset(format *Format) {
	c.raw.Reset()
	c.format, c.counts, c.raw.Locate = format, counts{}, format.locate
}

func lacks(what string) error { return errors.New("it has no " + what) }

// add takes one line's record. An error means that the line is unreadable.
func (c *converter) add(r *record) error {
	for _, p := range c.format.partitions {
		r.offer(p.binding, p.value)
	}
	if c.format.unmarkedIsMiss && len(r.values[cacheResult]) == 0 {
		r.values[cacheResult] = []byte("miss")
	}
	verb, url := c.request(r)
	code, err := c.statusOf(r)
	if err != nil {
		return err
	}
	if kind, reason := signalOf(r, verb, code); kind != 0 {
		c.counts.skip(reason)
		c.addSignal(r, kind, url)
		return nil
	} else if reason, skipped := reasonToSkip(r, verb, code); skipped && !c.format.IsTable {
		c.counts.skip(reason)
		return nil
	}
	if len(url) == 0 {
		return lacks("object")
	}
	part, err := c.extent(r, code)
	if err != nil {
		return err
	} else if part.length == 0 {
		c.counts.skip(skipReason{cause: "no body bytes"})
		return nil
	}
	arrival, err := c.arrival(r)
	if err != nil {
		return err
	}
	if err := c.addModelColumns(r); err != nil {
		return err
	}
	c.addRow(r, url, arrival, part)
	return nil
}

func (c *converter) addRow(r *record, url []byte, arrival int64, part extent) {
	raw := &c.raw
	if part.size == rows.Absent && part.partial && part.length > 0 {
		raw.Fragments = append(raw.Fragments, rows.Fragment{Row: raw.Len(), FromEnd: part.fromEnd})
	}
	whole := given(part.size, part.floor)
	c.name = c.format.query.appendObject(c.name[:0], r.values[host], url, r.values[query])
	raw.Object.AddText(c.name)
	raw.Size, raw.Offset, raw.Length = append(raw.Size, whole), append(raw.Offset, part.offset), append(raw.Length, part.length)
	if arrival != rows.Absent {
		raw.Time = append(raw.Time, arrival)
	}
	if c.format.roles.hasAny(client, peer) {
		who, from := clientOf(r)
		if raw.Client = append(raw.Client, who); len(r.values[viewing]) == 0 {
			c.counts.addresses.count(from, 1)
		}
	}
	served := c.served(r, arrival)
	if !c.format.IsTable {
		served.Traits |= oneIf(part.withHeaders)*rows.WithHeaders | oneIf(part.size == rows.Absent)*rows.SizeFromBytes
	}
	served.Traits |= oneIf(part.partial) * rows.Ranged
	raw.Serve(served)
	c.counts.keep(r, part, served.Traits)
}

// request returns the method, which is nil if it is not logged, and the URL.
func (c *converter) request(r *record) (verb, url []byte) {
	verb = r.values[method]
	from, url := r.first(target, requestLine, path)
	if from == target && isRequestLine(url) {
		from, r.values[requestLine] = requestLine, url
	}
	if line := r.values[requestLine]; len(line) > 0 {
		lineVerb, lineURL := splitRequest(line)
		if len(verb) == 0 && lineVerb != nil {
			verb = lineVerb
		}
		if from == requestLine {
			url = lineURL
		}
	}
	if !c.format.roles.hasAny(target, requestLine, path) {
		url = r.values[key]
	}
	return verb, url
}

// isRequestLine catches one in a field whose name does not say so.
func isRequestLine(url []byte) bool {
	return len(url) > 0 && url[0]-'A' < 26 && bytes.HasPrefix(url[bytes.LastIndexByte(url, ' ')+1:], []byte("HTTP/")) && bytes.Count(url, []byte(" ")) > 1
}

// splitRequest allows spaces in the URL, and no method or no protocol.
func splitRequest(line []byte) (verb, url []byte) {
	verb, url, found := bytes.Cut(line, []byte(" "))
	if !found || line[0] == '/' {
		return nil, line
	}
	if space := bytes.LastIndexByte(url, ' '); space >= 0 && bytes.HasPrefix(url[space+1:], []byte("HTTP/")) {
		url = url[:space]
	}
	return verb, bytes.Trim(url, " ")
}

// The statuses of a format that logs none, and of a line that was logged without one.
const (
	unlogged = -1
	noStatus = 0
)

func (c *converter) statusOf(r *record) (int, error) {
	typed := r.values[status]
	switch {
	case typed == nil && c.format.roles.hasAny(status):
		return 0, lacks("status")
	case typed == nil:
		return unlogged, nil
	case len(typed) == 0 || string(typed) == "0":
		return noStatus, nil
	}
	if code, ok := field.PlainInteger(typed[:min(3, len(typed))]); ok && (len(typed) == 3 || len(typed) > 3 && typed[3] == ' ') {
		return int(code), nil
	}
	if code, err := c.format.notation.Parse(field.Size, typed); err == nil && code >= 100 && code < 1000 {
		return int(code), nil
	}
	return 0, fmt.Errorf("status is %s, which is not an HTTP status (--columns status=- leaves it out)", text.Excerpt(typed))
}

var methods = []string{"HEAD", "POST", "PUT", "DELETE", "OPTIONS", "CONNECT", "PATCH", "PURGE"}

func reasonToSkip(r *record, verb []byte, code int) (skipReason, bool) {
	isGet := verb == nil || string(verb) == "GET" || bytes.EqualFold(verb, []byte("GET"))
	if !isGet {
		for _, name := range methods {
			if bytes.EqualFold(verb, []byte(name)) {
				return skipReason{method: name}, true
			}
		}
	}
	switch from := r.values[requestSource]; {
	case code == noStatus:
		return skipReason{cause: "no status"}, true
	case code != unlogged && code != 200 && code != 206:
		return skipReason{status: code}, true
	case !isGet:
		return skipReason{cause: "another method than GET"}, true
	case len(from) > 0 && string(from) != "eyeball":
		return skipReason{cause: "not from a viewer (ClientRequestSource)"}, true
	}
	return skipReason{}, false
}

// stampOf returns the logged time, with its date if that is another field.
func stampOf(r *record, buffer *[]byte) (from role, stamp []byte) {
	if from, stamp = start, r.values[start]; len(stamp) == 0 {
		from, stamp = end, r.values[end]
	}
	date, offset := r.values[day], r.values[zone]
	if len(date) > 0 && !field.IsClock(stamp) && stamp != nil {
		date = nil
	}
	if len(offset) > 0 && (offset[0] != '+' && offset[0] != '-' || bytes.IndexByte(stamp, ':') < 0 || bytes.HasSuffix(stamp, offset)) {
		offset = nil
	}
	if len(date)+len(offset) == 0 {
		return from, stamp
	}
	*buffer = append(append(append(append(append((*buffer)[:0], date...), ' '), stamp...), ' '), offset...)
	return from, bytes.TrimSpace(*buffer)
}

// arrival returns rows.Absent for a format with no times.
func (c *converter) arrival(r *record) (int64, error) {
	if !c.format.roles.hasAny(start, end, day) {
		return rows.Absent, nil
	}
	if c.format.prefersEnd {
		r.values[start] = nil
	}
	from, stamp := stampOf(r, &c.stamp)
	if len(stamp) == 0 {
		return 0, lacks("time")
	}
	known := &c.recent[xxh3.Hash(stamp)%uint64(len(c.recent))]
	if !bytes.Equal(stamp, known.text) {
		parsed, err := c.format.notation.Time(stamp)
		if err != nil {
			return 0, err
		} else if parsed == rows.Absent {
			return 0, lacks("time")
		}
		*known = parsedTime{append(known.text[:0], stamp...), parsed}
	}
	logged := known.time
	if c.format.roles.hasAny(fractionMilliseconds, fractionMicroseconds) && logged%1e6 == 0 {
		micros, _ := field.PlainInteger(r.values[fractionMicroseconds])
		millis, _ := field.PlainInteger(r.values[fractionMilliseconds])
		logged += cmp.Or(micros%1e6, millis%1e3*1e3)
	}
	if from == start || c.format.timeIsArrival {
		return logged, nil
	}
	taken, err := c.duration(r)
	return logged - taken, err
}

func (c *converter) duration(r *record) (int64, error) {
	from, typed := r.first(microseconds, milliseconds, seconds)
	if len(typed) == 0 {
		return 0, nil
	}
	unit := [...]field.Unit{field.Seconds, field.Milliseconds, field.Microseconds}[from-seconds]
	if taken, ok := c.format.notation.Duration(typed, unit); ok {
		return taken, nil
	}
	if taken, err := time.ParseDuration(string(typed)); err == nil && taken >= 0 {
		return taken.Microseconds(), nil
	}
	return 0, fmt.Errorf("the duration is %s, which is not a length of time (--columns duration=- leaves it out)", text.Excerpt(typed))
}

// number reads a count that may be missing, as rows.Absent.
func (c *converter) number(r *record, from role, as field.Field) (int64, error) {
	if len(r.values[from]) == 0 {
		return rows.Absent, nil
	}
	number, err := c.format.notation.Parse(as, r.values[from])
	if err == nil && number < 0 && number != rows.Absent {
		err = fmt.Errorf("%s is %d; it cannot be negative", as, number)
	}
	return number, err
}

// addModelColumns adds what only tables and hand-made formats have.
func (c *converter) addModelColumns(r *record) error {
	if !c.format.roles.hasAny(bitrate, clientBitrate, position, viewing, title) {
		return nil
	}
	rate, rateErr := c.number(r, bitrate, field.Bitrate)
	access, accessErr := c.number(r, clientBitrate, field.ClientBitrate)
	place, placeErr := c.number(r, position, field.Position)
	if err := cmp.Or(rateErr, accessErr, placeErr); err != nil {
		return err
	}
	raw := &c.raw
	raw.Bitrate, raw.ClientBitrate = append(raw.Bitrate, rate), append(raw.ClientBitrate, access)
	raw.Position = append(raw.Position, place)
	raw.Viewing.AddText(r.values[viewing])
	raw.Title.AddText(r.values[title])
	return nil
}
