package weblog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Format: (*Logs).customFormat,
		Recognise: func(l *Logs, _ []lines.Line) int {
			if l.custom != nil {
				return Described
			}
			return 0
		},
	})
}

// step is a variable of a log format, and the text after it. The first has only text.
type step struct {
	variable string
	literal  []byte
	binding  binding
	// spacesAfter is set for a user agent with no quotes, whose end is found from the line's.
	spacesAfter int
	isPadded    bool
}

// description is a log format that the user has given.
type description struct {
	steps    []step
	language *language
	// hasCaptures is set where a line may have headers in braces, which have no step.
	hasCaptures bool
}

const combinedFormat = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"`

var (
	variablePattern = regexp.MustCompile(`\$(?:\{(\w+)\}|(\w+))`)
	directiveStart  = regexp.MustCompile(`^(?:log_format\s+\S+\s+(?:escape=\w+\s+)?|LogFormat\s+|log-format\s+|logformat\s+\S+\s+)`)
	quotedPart      = regexp.MustCompile(`^\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")`)
	unescapes       = strings.NewReplacer(`\t`, "\t", `\"`, `"`, `\'`, `'`, `\\`, `\`)
	// joins makes one variable of those that are written with nothing between.
	joins = strings.NewReplacer("$uri$is_args$args", "$request_uri", "$uri$is_args$query_string", "$request_uri")
)

// unquoted takes a format as it stands in a configuration file, or bare.
func unquoted(format string) string {
	format = strings.TrimSpace(format)
	rest := directiveStart.ReplaceAllString(format, "")
	if rest == format && !strings.HasPrefix(format, "'") || strings.HasPrefix(format, "logformat") || !quotedPart.MatchString(rest) {
		return rest
	}
	var joined strings.Builder
	for part := quotedPart.FindStringSubmatch(rest); part != nil; part = quotedPart.FindStringSubmatch(rest) {
		joined.WriteString(part[1] + part[2])
		rest = rest[len(part[0]):]
	}
	return joined.String()
}

// parseLogFormat returns nil for no format.
func parseLogFormat(format string) (*description, error) {
	switch format {
	case "":
		return nil, nil
	case "combined":
		format = combinedFormat
	}
	format = strings.TrimSpace(unescapes.Replace(unquoted(format)))
	described := &description{language: languages[slices.IndexFunc(languages, func(l *language) bool { return l.sign.MatchString(format) })]}
	described.hasCaptures = described.language == haproxy && haproxyCaptures.MatchString(format)
	format = joins.Replace(described.language.translate(format))
	steps, at := []step{{}}, 0
	for _, match := range variablePattern.FindAllStringIndex(format, -1) {
		steps[len(steps)-1].literal = []byte(format[at:match[0]])
		steps, at = append(steps, step{variable: strings.Trim(format[match[0]:match[1]], "${}")}), match[1]
	}
	steps[len(steps)-1].literal = []byte(format[at:])
	if len(steps) == 1 {
		return nil, errors.New(`it has no variables; give it as nginx's log_format has it, in single quotes so that the shell leaves each $ alone`)
	}
	described.steps = steps
	return described, nil
}

func (l *Logs) customFormat(sample []lines.Line) (*Format, error) {
	steps := slices.Clone(l.custom.steps)
	var names []string
	for _, s := range steps[1:] {
		if s.variable != "content_length" { // which in nginx is the request's
			names = append(names, s.variable)
		}
	}
	format, b, err := l.namedFormat("log of the given format", names, nil)
	if err != nil {
		return nil, fmt.Errorf("--log-format: %w", err)
	}
	delete(b.dialect, "host")
	for i := range steps {
		if steps[i].isPadded = l.custom.language.isPadded; slices.Contains(names, steps[i].variable) {
			steps[i].binding = b.bind(steps[i].variable)
		}
	}
	for i := len(steps) - 2; i > 0; i-- {
		switch this, next := steps[i].binding.role, steps[i+1].binding.role; {
		case len(steps[i].literal) > 0, next == target, next == path:
		case this == ignored && next == ignored:
			steps = slices.Delete(steps, i, i+1)
		default:
			return nil, fmt.Errorf("--log-format: nothing stands between $%s and $%s, so they cannot be told apart", steps[i].variable, steps[i+1].variable)
		}
	}
	if i := slices.IndexFunc(steps, func(s step) bool { return s.binding.role == agent && string(s.literal) == " " }); i >= 0 {
		steps[i].spacesAfter = spacesIn(steps[i:])
	}
	if !slices.ContainsFunc(steps, func(s step) bool { return s.binding.role == client }) {
		format.roles &^= 1 << client
	}
	parse := parser(func(line []byte, r *record) error { return parseSteps(steps, line, r) })
	if l.custom.hasCaptures {
		parse = func(line []byte, r *record) error { return parseSteps(steps, withoutCaptures(line), r) }
	}
	if !slices.ContainsFunc(steps[:min(len(steps), 6)], func(s step) bool {
		return bytes.Contains(s.literal, []byte(": ")) && !bytes.Contains(s.literal, []byte(`"`))
	}) {
		parse = behindSyslog(parse, sample) // unless the format spells the header out
	}
	format.bodyIsPromise = l.custom.language == apache && format.roles.hasAny(body) && format.roles.hasAny(sent)
	format = format.withParser(func() parser { return parse }, sample)
	format.hasSubrequests = l.custom.language == nginx && l.logsSubrequests(format, sample)
	format.mayHideSubrequests = l.custom.language == nginx && !format.hasSubrequests
	return format, nil
}

// withoutCaptures leaves out the headers that HAProxy puts in braces.
func withoutCaptures(line []byte) []byte {
	for range 2 {
		before, rest, _ := bytes.Cut(line, []byte(" {"))
		if _, after, closed := bytes.Cut(rest, []byte("}")); closed {
			line = slices.Concat(before, after)
		}
	}
	return line
}

// spacesIn counts the spaces that follow the first step's value, or is 0 if that can vary.
func spacesIn(steps []step) (spaces int) {
	for _, s := range steps {
		if bytes.ContainsAny(s.literal, `"[`) || s.binding.role == sentRange || s.binding.role == requestLine || s.variable == "time_local" {
			return 0
		}
		spaces += bytes.Count(s.literal, []byte(" "))
	}
	return spaces
}

func parseSteps(steps []step, line []byte, r *record) error {
	rest, fits := bytes.CutPrefix(line, steps[0].literal)
	if !fits {
		return commentOr(line, fmt.Errorf("it does not start with %s, as --log-format does", text.Excerpt(steps[0].literal)))
	}
	for i := 1; i < len(steps); i++ {
		s := &steps[i]
		if s.isPadded {
			rest = bytes.TrimLeft(rest, " ")
		}
		end := s.end(rest, i == len(steps)-1)
		if end < 0 {
			return endEarly(steps[i:], line, rest, r)
		}
		if s.binding.role != ignored && s.isPadded {
			r.offer(s.binding, bytes.TrimRight(rest[:end], " "))
		} else if s.binding.role != ignored {
			r.offer(s.binding, rest[:end])
		}
		rest = rest[end+len(s.literal):]
	}
	return nil
}

// endEarly lets a line off the fields that it does not need.
func endEarly(left []step, line, rest []byte, r *record) error {
	for _, s := range left {
		switch to := s.binding.role; to {
		case contentLength, fractionMilliseconds, fractionMicroseconds, seconds, milliseconds, microseconds:
		default:
			if !to.isDispensable() && r.values[to] == nil && (to != askedRange && to != sentRange || string(r.values[status]) == "206") {
				return commentOr(line, fmt.Errorf("it parts from --log-format at $%s", left[0].variable))
			}
		}
	}
	if r.short = true; left[0].binding.role == agent {
		r.set(agent, rest)
	}
	return nil
}

// end returns where the variable's value ends, or -1.
func (s *step) end(text []byte, isLast bool) int {
	switch {
	case s.spacesAfter > 0:
		for range s.spacesAfter {
			text = text[:max(0, bytes.LastIndexByte(text, ' '))]
		}
		return cmp.Or(len(text), -1)
	case len(s.literal) > 0:
	case !isLast:
		return bytes.IndexByte(text, '/') // where the path starts
	case len(text) == 0:
		return -1
	case s.binding.role == agent:
		return len(text)
	default:
		from := s.ownSpaces(text)
		word, _ := cutWord(text[from:])
		return from + len(word)
	}
	at := 0
	if s.literal[0] == ' ' {
		at = s.ownSpaces(text)
	}
	for ; ; at++ {
		found := bytes.Index(text[at:], s.literal)
		if found < 0 {
			return -1
		}
		if at += found; s.literal[0] != '"' || !isEscaped(text, at) {
			return at
		}
	}
}

// ownSpaces returns how far the spaces go that belong to a value without quotes.
func (s *step) ownSpaces(text []byte) int {
	switch {
	case s.variable == "time_local", s.binding.role == sentRange && bytes.HasPrefix(text, []byte("bytes ")):
		return bytes.IndexByte(text, ' ') + 1
	case s.variable == "start_time", s.variable == "end_time":
		return timeSpaces(text)
	case s.binding.role == requestLine:
		return bytes.Index(text, []byte(" HTTP/")) + 1
	}
	// A list, of upstreams or of proxies, is "a, b : c".
	for at := 0; ; {
		space := bytes.IndexByte(text[at:], ' ')
		switch {
		case space > 0 && text[at+space-1] == ',':
			at += space + 1
		case space > 0 && bytes.HasPrefix(text[at+space:], []byte(" : ")) && strings.HasPrefix(s.variable, "upstream_"):
			at += space + len(" : ")
		default:
			return at
		}
	}
}

// timeSpaces is ownSpaces for a date that a clock and a zone may follow.
func timeSpaces(text []byte) (at int) {
	word, rest := cutWord(text)
	if next, after := cutWord(rest); field.IsClock(next) && !bytes.Contains(word, []byte(":")) {
		at, rest = len(text)-len(rest), after
	}
	if next, _ := cutWord(rest); len(next) == len("+0000") && (next[0] == '+' || next[0] == '-') {
		at = len(text) - len(rest)
	}
	return at
}
