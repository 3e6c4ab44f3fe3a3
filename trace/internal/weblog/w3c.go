package weblog

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "w3c", Summary: "W3C logs with a #Fields line, as from CloudFront, IIS and Wowza", Format: (*Logs).w3cFormat,
		Recognise: func(_ *Logs, sample []lines.Line) int {
			if slices.ContainsFunc(sample, isFieldsDirective) {
				return Declared
			}
			return 0
		},
	})
}

const fieldsDirective = "#Fields:"

var errNoFields = errors.New("no #Fields line comes before it")

func isFieldsDirective(line lines.Line) bool {
	return bytes.HasPrefix(line.Text, []byte(fieldsDirective))
}

func w3cNames(line []byte) []string { return strings.Fields(string(line[len(fieldsDirective):])) }

// wowzaRoles has all that is used of a log of events, whose other counts are running totals.
var wowzaRoles = map[string]role{
	"date": day, "time": end, "x-duration": seconds, "x-event": event, "x-category": category, "x-status": status, "x-app": host, "x-sname": target,
	"sc-stream-bytes": body, "x-file-size": size, "c-ip": client, "c-user-agent": agent,
}

// w3cBinder takes time-taken for seconds only in CloudFront's logs.
func (l *Logs) w3cBinder(names []string) (b binder, isCloudFront bool) {
	b = newBinder(names, l.options.Columns)
	isCloudFront = slices.ContainsFunc(names, func(name string) bool {
		return strings.HasPrefix(name, "x-edge-") || slices.Contains([]string{"x-host-header", "sc-content-len", "sc-range-start"}, name)
	})
	if !isCloudFront {
		b.dialect["timetaken"] = milliseconds
	}
	if slices.Contains(names, "x-event") {
		for _, name := range names {
			b.dialect[field.Normalise(name)] = wowzaRoles[name]
		}
	}
	return b, isCloudFront
}

func (l *Logs) w3cFormat(sample []lines.Line) (*Format, error) {
	first := slices.IndexFunc(sample, isFieldsDirective)
	if first < 0 {
		return nil, errors.New("it has no #Fields line, which a W3C log needs; put the one from another of its files at the top")
	}
	names := w3cNames(sample[first].Text)
	b, isCloudFront := l.w3cBinder(names)
	format, _, err := l.boundFormat("W3C log (IIS)", names, b, nil)
	if err != nil {
		return nil, err
	}
	if isCloudFront {
		format.Name = "W3C log (CloudFront)"
	} else if format.roles.hasAny(event) {
		format.Name = "W3C log (Wowza)"
	}
	format.directive = fieldsDirective
	format.roles |= 1 << client // a later #Fields line may add it
	return format.withParser(l.w3cParser, sample), nil
}

func (l *Logs) w3cParser() parser {
	var fields *columns
	var cells [][]byte
	return func(line []byte, r *record) error {
		if line[0] == '#' {
			if bytes.HasPrefix(line, []byte(fieldsDirective)) {
				names := w3cNames(line)
				b, _ := l.w3cBinder(names)
				fields = b.columns(names)
			}
			return errNoRequest
		} else if fields == nil {
			return errNoFields
		}
		if bytes.IndexByte(line, '\t') >= 0 {
			cells = splitAt(cells[:0], line, '\t')
		} else {
			cells = splitWords(cells[:0], line)
		}
		err := fields.fill(cells, r)
		if taken := r.values[milliseconds]; bytes.IndexByte(taken, '.') >= 0 { // IIS writes no fractions
			r.values[seconds], r.values[milliseconds] = taken, nil
		}
		if kind := r.values[category]; err == nil && r.values[event] != nil && (string(r.values[event]) != "destroy" || kind != nil && string(kind) != "stream") {
			return passedOver("another event than a stream's end")
		}
		return err
	}
}

func splitAt(cells [][]byte, line []byte, delimiter byte) [][]byte {
	for {
		end := bytes.IndexByte(line, delimiter)
		if end < 0 {
			return append(cells, line)
		}
		cells, line = append(cells, line[:end]), line[end+1:]
	}
}

// splitWords allows quotes around a word, as the W3C format does.
func splitWords(cells [][]byte, line []byte) [][]byte {
	for len(line) > 0 {
		word, rest := cutWord(line)
		if line[0] == '"' {
			if value, after, closed := cutQuoted(line[1:]); closed && (len(after) == 0 || after[0] == ' ') {
				word, rest = value, skipSpaces(after)
			}
		}
		cells, line = append(cells, word), rest
	}
	return cells
}
