package weblog

import (
	"bytes"
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// longestLife is where RFC 9111 has a cache stop counting seconds.
const longestLife = 1 << 31

// flags has the columns that the roles from cacheable on are.
var flags = [...]field.Field{field.Cacheable, field.SetsCookie, field.Ranged, field.WithHeaders, field.CoarseTime, field.SizeFromBytes}

// served returns what a line says that only a real server would heed. No line is lost over one of these.
func (c *converter) served(r *record, arrival int64) (s rows.Served) {
	hit, marked := isHit(r.values[cacheResult])
	if marked {
		s.Traits = field.LoggedHit.Traits(hit)
	}
	s.Traits |= oneIf(len(r.values[askedRange]) > 0)*rows.Ranged | oneIf(c.format.wholeSeconds)*rows.CoarseTime
	if c.format.roles>>cacheControl == 0 {
		return s
	}
	if typed := r.values[cacheControl]; !bytes.Equal(typed, c.policyText) {
		c.policy, c.policyText = parseCacheControl(typed), append(c.policyText[:0], typed...)
	}
	s.Traits |= oneIf(c.policy.uncacheable)*rows.Uncacheable | oneIf(len(r.values[cookie]) > 0)*rows.SetsCookie
	for i, flag := range flags {
		if typed := r.values[cacheable+role(i)]; len(typed) > 0 {
			value, known := truth(typed)
			s.Traits |= flag.Traits(value) * oneIf(known)
			c.counts.odd += oneIf(!known)
		}
	}
	s.MaxAge, s.FetchTime = c.maxAge(r, arrival), c.fetchTime(r, hit)
	s.Edge, s.Validator = r.values[edge], validatorOf(r.values[validator])
	return s
}

func truth(typed []byte) (value, known bool) {
	value = isOneOf(typed, []string{"true", "1", "yes", "t", "y", "1.0"})
	return value, value || isOneOf(typed, []string{"false", "0", "no", "f", "n", "0.0"})
}

// cachePolicy is what a Cache-Control header tells a shared cache.
type cachePolicy struct {
	maxAge      int64 // as in rows.MaxAge
	uncacheable bool
}

func parseCacheControl(header []byte) (p cachePolicy) {
	var shared, plain int64
	mustAsk := false
	header = bytes.ReplaceAll(bytes.ReplaceAll(bytes.ToLower(header), []byte("%20"), []byte(" ")), []byte(`\x22`), []byte(`"`))
	for directive := range bytes.FieldsFuncSeq(header, func(r rune) bool { return r == ',' || r == ' ' || r == ';' || r == '+' }) {
		name, value, hasValue := bytes.Cut(directive, []byte("="))
		switch string(name) {
		case "no-store", "private":
			p.uncacheable = true
		case "no-cache":
			mustAsk = mustAsk || !hasValue // else it is only some headers that may not be reused
		case "s-maxage":
			shared = deltaSeconds(value) + 1
		case "max-age":
			plain = deltaSeconds(value) + 1
		}
	}
	if p.maxAge = cmp.Or(shared, plain); mustAsk {
		p.maxAge = 1
	}
	return p
}

// deltaSeconds takes a value that is no number for 0, as RFC 9111 would have a cache do.
func deltaSeconds(value []byte) int64 {
	seconds, _ := field.LeadingInteger(bytes.Trim(value, `\"`))
	return min(seconds, longestLife)
}

func (c *converter) maxAge(r *record, arrival int64) int64 {
	for _, from := range [...]role{maxAge, lifetime} {
		if len(r.values[from]) == 0 {
			continue
		}
		micros, err := (&field.Notation{Unit: field.Seconds, Decimal: c.format.notation.Decimal}).Time(r.values[from])
		if err != nil || micros == rows.Absent {
			c.counts.odd++
		} else if micros > 0 || micros == 0 && from == maxAge {
			return min(micros/1e6, longestLife) + 1
		}
	}
	if typed := r.values[expires]; c.policy.maxAge == 0 && len(typed) > 0 && arrival != rows.Absent {
		until, err := time.Parse(time.RFC1123, string(bytes.ReplaceAll(typed, []byte("%20"), []byte(" "))))
		if err != nil { // such as 0, which means already
			return 1
		}
		return min(max(until.Unix()-arrival/1e6, 0), longestLife) + 1
	}
	return c.policy.maxAge
}

// fetchTime adds up the tries of a list, which nginx writes as "0.1, 0.2 : 0.3".
func (c *converter) fetchTime(r *record, hit bool) int64 {
	from, unit := fetchSeconds, field.Seconds
	if len(r.values[from]) == 0 {
		from, unit = fetchMilliseconds, field.Milliseconds
	}
	total, found := int64(0), false
	for typed := r.values[from]; len(typed) > 0; {
		var try []byte
		if try, typed = cutWord(typed); len(try) == 0 || try[0] == '-' || try[0] == ':' {
			continue
		}
		taken, ok := c.format.notation.Duration(bytes.TrimSuffix(try, []byte(",")), unit)
		if !ok {
			c.counts.odd++
			return 0
		}
		total, found = total+taken, true
	}
	if !found || total == 0 && hit && from == fetchMilliseconds { // which CDNs write for no fetch
		return 0
	}
	return total + 1
}

// validatorOf leaves a trace's own numbers as they are. A proxy that compresses makes an ETag weak, of the same object.
func validatorOf(typed []byte) int64 {
	if len(typed) == 0 {
		return 0
	} else if number, ok := field.PlainInteger(bytes.TrimSuffix(typed, []byte(".0"))); ok && number > 0 && number <= math.MaxUint32 {
		return number
	}
	return int64(xxh3.Hash(bytes.TrimPrefix(typed, []byte("W/")))%math.MaxUint32) + 1
}

// signalOf returns 0 for a line that is no signal. A purge that found nothing would still have emptied another cache.
func signalOf(r *record, verb []byte, code int) (rows.SignalKind, skipReason) {
	switch word, from := r.values[signal], r.values[requestSource]; {
	case code == 200 && len(verb) == len("GET"):
	case code == 304 && (verb == nil || bytes.EqualFold(verb, []byte("GET"))) && (len(from) == 0 || string(from) == "eyeball"),
		strings.EqualFold(string(word), field.SignalWords[rows.NotModified]):
		return rows.NotModified, skipReason{status: 304}
	case bytes.EqualFold(verb, []byte("PURGE")) && (code == unlogged || code/100 == 2 || code == 404 || code == 412),
		strings.EqualFold(string(word), field.SignalWords[rows.Purge]):
		return rows.Purge, skipReason{method: "PURGE"}
	}
	return 0, skipReason{}
}

// addSignal drops one that has no object or no time.
func (c *converter) addSignal(r *record, kind rows.SignalKind, url []byte) {
	arrival, err := c.arrival(r)
	if err != nil || arrival == rows.Absent || len(url) == 0 {
		return
	}
	c.name = c.format.query.appendObject(c.name[:0], r.values[host], url, r.values[query])
	who, _ := clientOf(r)
	c.raw.AddSignal(kind, arrival, c.name, who, c.served(r, arrival))
}
