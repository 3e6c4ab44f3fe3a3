package weblog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "json", Summary: "A JSON object for each request", Format: (*Logs).jsonFormat,
		Recognise: func(_ *Logs, sample []lines.Line) int {
			return parsedLines(sniffJSON, sample, func(*record) bool { return true })
		},
	})
}

// mostPaths bounds the names of fields that are remembered.
const mostPaths = 4096

func sniffJSON(line []byte, _ *record) error {
	members := 0
	s := jsonScanner{visit: func(_, _ []byte, _ bool) { members++ }}
	if err := s.scan(line); errors.Is(err, errTooDeep) {
		return nil // so that the limit is what gets reported
	} else if err != nil || members == 0 {
		return errNotJSON
	}
	return nil
}

// vendors has a field that only one maker's logs have.
var vendors = [][2]string{
	{"EdgeStartTimestamp", "Cloudflare"}, {"reqTimeSec", "Akamai DataStream 2"}, {"request.uri", "Caddy"}, {"x-edge-location", "CloudFront"},
	{"response_flags", "Envoy"}, {"properties.trackingReference", "Azure Front Door"}, {"httpRequest.requestUrl", "Google Cloud"}, {"http.response.written", "Docker registry"},
}

func (l *Logs) jsonFormat(sample []lines.Line) (*Format, error) {
	var names []string
	values := map[string][][]byte{}
	s := jsonScanner{visit: func(path, value []byte, _ bool) {
		if values[string(path)] == nil && len(names) < mostPaths {
			names = append(names, string(path))
		}
		values[string(path)] = append(values[string(path)], value)
	}}
	for _, line := range sample {
		if err := s.scan(tidy(line.Text)); errors.Is(err, errTooDeep) {
			return nil, fmt.Errorf("line %d: %w", line.Number, err)
		}
	}
	// A line has a range only where the request did, so the first lines may all lack it.
	var awaited []*awaitedField
	for _, column := range []string{"range", "content_range", "content_length", "offset", "query", "cache", "user_agent"} {
		mapped := l.options.Columns[column]
		if mapped != "" && mapped != field.Unused && !slices.ContainsFunc(names, func(name string) bool { return field.SameName(name, mapped) }) {
			names, awaited = append(names, mapped), append(awaited, &awaitedField{name: mapped})
		}
	}
	b := newBinder(names, l.options.Columns)
	if isRequestsLength(sampled(b.jsonParser(nil), sample)) {
		b.dialect["contentlength"] = ignored
	}
	format, b, err := l.boundFormat("JSON lines", names, b, func(name string) [][]byte { return values[name] })
	if err == nil {
		err = b.checkPlain(format, names, values, l.options.IsNamed)
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: %s: %w", sample[0].Number, text.Excerpt(sample[0].Text), err)
	}
	for _, vendor := range vendors {
		if slices.Contains(names, vendor[0]) {
			format.Name += " (" + vendor[1] + ")"
		}
	}
	format.awaited = awaited
	return format.withParser(func() parser { return b.jsonParser(awaited) }, sample), nil
}

// isRequestsLength reports whether a field called content_length is the request's, as nginx's is: on some 200 it is
// far below the bytes sent, or on none is it near them.
func isRequestsLength(records []record) bool {
	counted, near := false, false
	for i := range records {
		r := &records[i]
		_, typed := r.first(body, sent)
		count, isCount := field.PlainInteger(typed)
		if !isCount || r.values[contentLength] == nil || r.values[status] != nil && string(r.values[status]) != "200" {
			continue
		}
		promised, isPromised := field.PlainInteger(r.values[contentLength])
		if isPromised && 2*promised+mostHeaderBytes < count {
			return true
		}
		counted, near = true, near || promised > 0
	}
	return counted && !near
}

var countName = regexp.MustCompile(`(?i)byte|size|len|sent|written`)

// checkPlain refuses JSON in which the known names do not plainly make requests.
func (b binder) checkPlain(format *Format, names []string, values map[string][][]byte, isNamed bool) error {
	unknown := func(holds func(name string, value []byte) bool) int {
		return slices.IndexFunc(names, func(name string) bool {
			return b.natural(name).role == ignored && len(values[name]) > 0 && holds(strings.ToLower(name), values[name][0])
		})
	}
	hasURL, hasCount := format.roles.hasAny(target, requestLine, path), format.roles.hasAny(body, sent, size, contentLength, sentRange)
	url := unknown(func(name string, value []byte) bool {
		return !strings.Contains(name, "refer") && (bytes.HasPrefix(unescaped(value), []byte("/")) || bytes.HasPrefix(value, []byte("http")) && bytes.Contains(value, []byte(":")))
	})
	count := unknown(func(name string, value []byte) bool {
		_, isNumber := field.PlainInteger(value)
		return isNumber && countName.MatchString(name) && !strings.Contains(name, "req") && !strings.Contains(name, "received")
	})
	switch objectIsSure := b.mapping["object"] != "" || isNamed; {
	case !objectIsSure && !hasURL && url >= 0 && format.roles.hasAny(status, method):
		return fmt.Errorf("its id may be the request's, and not the object's; name the object with --columns, as in object=%s", text.Printable(names[url]))
	case !objectIsSure && !hasURL && !hasCount:
		return errors.New("it has an id, but no URL and no size; if each line is a request, give --input-format json")
	case !isNamed && !hasCount && count >= 0 && b.mapping["length"] == "":
		return fmt.Errorf("no known field counts the bytes; name it with --columns, as in length=%s, or give length=- if there is none", text.Printable(names[count]))
	}
	return nil
}

// awaitedField is a mapped field that the first lines lack.
type awaitedField struct {
	name string
	seen atomic.Bool
}

func (b binder) jsonParser(awaited []*awaitedField) parser {
	var into *record
	known := map[string]binding{}
	s := jsonScanner{visit: func(path, value []byte, isString bool) {
		bound, seen := known[string(path)]
		if !seen {
			if bound = b.bind(string(path)); len(known) < mostPaths {
				known[string(path)] = bound
			}
			for _, f := range awaited {
				if field.SameName(string(path), f.name) {
					f.seen.Store(true)
				}
			}
		}
		if bound.role == ignored {
			return
		} else if isString {
			value = bytes.TrimSpace(unescaped(value))
		}
		into.offer(bound, value)
	}}
	return func(line []byte, r *record) error {
		into = r
		err := s.scan(line)
		if err != nil && bytes.HasPrefix(line, []byte("//")) {
			return errNoRequest
		} else if err != nil {
			return commentOr(line, err)
		}
		return nil
	}
}

var spreadJSON = regexp.MustCompile(`^\s*(?:\[\s*\{|\{[ \r]*\n)`)

// IsSpreadJSON reports whether text starts an array of objects, or an object of several lines.
func IsSpreadJSON(head []byte) bool { return spreadJSON.Match(head) }

// OneObjectALine turns what IsSpreadJSON into JSON lines.
func OneObjectALine(input io.Reader) io.Reader { return &objectLines{input: bufio.NewReader(input)} }

type objectLines struct {
	input                      *bufio.Reader
	depth                      int
	inArray, inString, escaped bool
	ended                      bool // an object has, and its newline is due
	failure                    error
}

func (o *objectLines) Read(buffer []byte) (n int, _ error) {
	for n < len(buffer) && o.failure == nil {
		if o.ended {
			buffer[n], o.ended = '\n', false
			n++
			continue
		}
		c, err := o.input.ReadByte()
		if errors.Is(err, io.EOF) && (o.inArray || o.depth > 0) {
			err = errors.New("the JSON ends before its last bracket; the file is cut short, so copy it again")
		}
		if o.failure = err; err == nil && o.keeps(c) {
			buffer[n] = c
			n++
		}
	}
	return n, o.failure
}

func (o *objectLines) keeps(c byte) bool {
	switch {
	case o.inString:
		o.inString, o.escaped = c != '"' || o.escaped, c == '\\' && !o.escaped
	case c <= ' ', o.depth == 0 && c == ',':
		return false
	case o.depth == 0 && (c == '[' || c == ']'):
		o.inArray = c == '['
		return false
	case c == '"':
		o.inString = true
	case c == '{' || c == '[':
		o.depth++
	case c == '}' || c == ']':
		o.depth = max(0, o.depth-1)
		o.ended = o.depth == 0
	}
	return true
}
