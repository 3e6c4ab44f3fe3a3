package weblog

import (
	"bytes"
	"regexp"

	"github.com/streamreplay/replay/trace/internal/lines"
)

// syslogHeader is a priority, a time, perhaps a host, and a tag. Its first ": " is its last.
var syslogHeader = regexp.MustCompile(`^(?:<\d+>)?(?:[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d|\d{4}-\d\d-\d\dT[\d:.+Z-]+)(?: [\w.-]+)? [\w./()-]+(?:\[\d+\])?: `)

// startsLike matches only a line's start, since a long line would take long.
func startsLike(pattern *regexp.Regexp) func(line []byte) bool {
	return func(line []byte) bool { return pattern.Match(line[:min(len(line), 400)]) }
}

func mostMatch(matches func(line []byte) bool, sample []lines.Line) bool {
	sample = sample[:min(len(sample), 20)]
	matched := 0
	for _, line := range sample {
		if matches(line.Text) {
			matched++
		}
	}
	return 2*matched > len(sample)
}

// behindSyslog has parse skip a syslog header, if most of the first lines have one.
func behindSyslog(parse parser, sample []lines.Line) parser {
	if !mostMatch(startsLike(syslogHeader), sample) {
		return parse
	}
	return func(line []byte, r *record) error {
		if _, message, _ := bytes.Cut(line, []byte(": ")); len(skipSpaces(message)) > 0 {
			line = skipSpaces(message)
		}
		return parse(line, r)
	}
}
