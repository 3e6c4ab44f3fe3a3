package weblog

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "trafficserver", Summary: "Traffic Server's key=value log, or its log in Squid's layout",
		Example:   `1714557600.250 chi=192.0.2.1 phn=edge1 url=http://example.com/a cqhm=GET pssc=200 ttms=25 b=512 crc=TCP_HIT uas="Player/1"`,
		Recognise: func(_ *Logs, sample []lines.Line) int { return fittingLines(behindSyslog(parseKeyed, sample), sample) },
		Format: func(l *Logs, sample []lines.Line) (*Format, error) {
			parse := behindSyslog(parseKeyed, sample)
			if fittingLines(parse, sample) == 0 {
				return l.likeSquid(sample), nil
			}
			return l.fixedFormat("Traffic Server log", parse, sample, start, target, status, body, client, edge), nil
		},
	})
}

// likeSquid reads Squid's layout with Traffic Server's time, which is the arrival.
func (l *Logs) likeSquid(sample []lines.Line) *Format {
	format := l.squidFormat("Traffic Server log", sample)
	format.timeIsArrival = true
	return format
}

// trafficServerLook is a duration with no padding, and a route without Squid's HIER_.
var trafficServerLook = regexp.MustCompile(`\d\.\d+ \d+ \S+ [A-Z_]+/\d{3} .* (?:DIRECT|NONE|EMPTY|PARENT_HIT)/`)

// logsArrivals tells Traffic Server from Squid. Both write a line when its request ends, so arrivals are out of order and ends are not.
func logsArrivals(sample []lines.Line) bool {
	var notation field.Notation
	var lastTime, lastEnd int64
	votes := 0
	for _, r := range sampled(behindSyslog(parseSquid, sample), sample) {
		logged, _ := notation.Time(r.values[end])
		taken, _ := notation.Duration(r.values[milliseconds], field.Milliseconds)
		votes += int(oneIf(logged < lastTime) - oneIf(logged+taken < lastEnd))
		lastTime, lastEnd = logged, logged+taken
	}
	return votes > 0
}

var errNotKeyed = errors.New("it is not like: time chi=client url=URL cqhm=method pssc=status b=bytes")

func parseKeyed(line []byte, r *record) error {
	stamp, rest := cutWord(line)
	for len(rest) > 0 {
		word, after := cutWord(rest)
		name, value, _ := bytes.Cut(word, []byte("="))
		if len(value) > 0 && value[0] == '"' {
			var quoted cell
			quoted, after = cutCell(rest[len(name)+1:])
			value = quoted.text
		}
		if to := keyedRole(name); to != ignored && r.values[to] == nil {
			r.set(to, value)
		}
		rest = after
	}
	if r.values[target] == nil || r.values[status] == nil || r.values[body] == nil {
		return commentOr(line, errNotKeyed)
	}
	r.set(start, stamp)
	return nil
}

func keyedRole(name []byte) role {
	switch string(name) {
	case "chi":
		return client
	case "phn":
		return edge
	case "url":
		return target
	case "cqhm":
		return method
	case "pssc":
		return status
	case "b":
		return body
	case "crc":
		return cacheResult
	case "uas":
		return agent
	case "range":
		return askedRange
	}
	return ignored
}
