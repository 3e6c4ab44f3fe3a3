package weblog

import (
	"bytes"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "squid", Summary: "The native access log of Squid and Traffic Server",
		Example:   "1714557600.250     25 192.0.2.1 TCP_HIT/200 512 GET http://example.com/a - HIER_NONE/- video/mp4",
		Recognise: func(_ *Logs, sample []lines.Line) int { return fittingLines(behindSyslog(parseSquid, sample), sample) },
		Format: func(l *Logs, sample []lines.Line) (*Format, error) {
			isAlike := mostMatch(startsLike(trafficServerLook), sample)
			if isAlike && logsArrivals(sample) {
				return l.likeSquid(sample), nil
			}
			format := l.squidFormat("Squid log", sample)
			if isAlike && !l.options.IsNamed {
				format.notes = append(format.notes, "each time was taken for a request's end, as Squid logs it; if Traffic Server wrote this log, give --input-format trafficserver")
			}
			return format, nil
		},
	})
}

func (l *Logs) squidFormat(name string, sample []lines.Line) *Format {
	return l.fixedFormat(name, behindSyslog(parseSquid, sample), sample, end, target, status, sent, client)
}

// parseSquid reads Squid's native format.
func parseSquid(line []byte, r *record) error {
	var words [7][]byte
	rest := line
	for i := range words {
		words[i], rest = cutWord(rest)
	}
	result, code, _ := bytes.Cut(words[3], []byte("/"))
	if _, isCode := field.PlainInteger(code); !isCode || len(code) != 3 || len(words[6]) == 0 || words[0][0]-'0' > 9 {
		return commentOr(line, errNotSquid)
	}
	for i, to := range [...]role{end, milliseconds, client, ignored, sent, method, target} {
		r.set(to, words[i])
	}
	r.values[ignored], r.values[cacheResult], r.values[status] = nil, result, code
	return nil
}
