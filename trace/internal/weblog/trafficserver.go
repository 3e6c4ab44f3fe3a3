package weblog

import (
	"bytes"
	"errors"

	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "trafficserver", Summary: "Traffic Server's key=value log, as Traffic Control sets it up",
		Example:   `1714557600.250 chi=192.0.2.1 phn=edge1 url=http://example.com/a cqhm=GET pssc=200 ttms=25 b=512 crc=TCP_HIT uas="Player/1"`,
		Recognise: func(_ *Logs, sample []lines.Line) int { return fittingLines(behindSyslog(parseKeyed, sample), sample) },
		Format: func(l *Logs, sample []lines.Line) (*Format, error) {
			return l.fixedFormat("Traffic Server log", behindSyslog(parseKeyed, sample), sample, end, target, status, body, client, edge), nil
		},
	})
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
	r.set(end, stamp)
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
	case "ttms":
		return milliseconds
	case "crc":
		return cacheResult
	case "uas":
		return agent
	case "range":
		return askedRange
	}
	return ignored
}
