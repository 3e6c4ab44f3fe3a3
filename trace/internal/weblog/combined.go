package weblog

import (
	"bytes"
	"errors"
	"slices"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

func init() {
	register(Kind{
		Name: "combined", Summary: "The common and combined logs of Apache, nginx and Varnish",
		Example:   `192.0.2.1 - - [01/May/2024:10:00:00 +0000] "GET /a HTTP/1.1" 200 512 "-" "Player/1"`,
		Recognise: func(_ *Logs, sample []lines.Line) int { return parsedLines(parseCombined, sample, countsBytes) },
		Format: func(l *Logs, sample []lines.Line) (*Format, error) {
			format := l.fixedFormat("common or combined log", parseCombined, sample, end, requestLine, status, body, client)
			if slices.ContainsFunc(sample, func(line lines.Line) bool { return hasExtraFields(line.Text) }) {
				format.notes = append(format.notes, "more fields follow the combined format; any range, cache status and $msec $request_time among them were used, and --log-format names the rest")
			}
			format.hasSubrequests = l.logsSubrequests(format, sample)
			return format, nil
		},
	})
}

var (
	errNotCombined = errors.New(`it is not like: client - user [time] "request" status bytes`)
	errNotSquid    = errors.New("it is not like: time elapsed client result/status bytes method URL")
)

// countsBytes turns away a log that has something else after the status.
func countsBytes(r *record) bool {
	_, count := r.first(body, sent)
	_, isNumber := field.PlainInteger(count)
	return isNumber || len(count) == 0 && string(r.values[status]) != "200"
}

// parseCombined reads the common and combined formats of Apache, nginx and Varnish.
func parseCombined(line []byte, r *record) error {
	extra, err := splitCombined(line, r)
	if len(extra) > 0 {
		recogniseExtra(extra, r)
	}
	return err
}

func hasExtraFields(line []byte) bool {
	extra, _ := splitCombined(tidy(line), new(record))
	extra = bytes.Trim(extra, ` "-`)
	return len(extra) > 0 && (!isSquidVerdict(extra) || bytes.Contains(extra, []byte(" ")))
}

func isSquidVerdict(word []byte) bool {
	return bytes.HasPrefix(word, []byte("TCP_")) && bytes.IndexByte(word, ':') > 0
}

func splitCombined(line []byte, r *record) (extra []byte, err error) {
	closing := bytes.Index(line, []byte(`] "`))
	opening := bytes.LastIndexByte(line[:max(closing, 0)], '[')
	if opening < 2 || line[opening-1] != ' ' {
		return nil, commentOr(line, errNotCombined)
	}
	setClient(line[:opening-1], r)
	r.values[end] = line[opening+1 : closing]
	request, rest, closed := cutRequest(line[closing+3:])
	code, rest := cutWord(rest)
	count, rest := cutWord(rest)
	if !closed || len(count) == 0 || len(code) != 3 && string(code) != "-" {
		return nil, errNotCombined
	}
	r.set(requestLine, request)
	r.set(status, code)
	r.set(body, count)
	if len(rest) > 0 && rest[0] == '"' {
		referer, after, _ := cutQuoted(rest[1:])
		if after = skipSpaces(after); len(after) > 0 && after[0] == '"' && !bytes.HasPrefix(referer, []byte("bytes")) {
			r.values[agent], rest, _ = cutQuoted(after[1:])
		}
	}
	return rest, nil
}

func commentOr(line []byte, err error) error {
	if len(line) > 0 && line[0] == '#' {
		return errNoRequest
	}
	return err
}

// setClient reads "client ident user". A virtual host or a syslog header may come
// before it, and the client may be a list of proxies.
func setClient(prefix []byte, r *record) {
	const longestPrefix = 512
	first, rest := cutWord(prefix)
	second, rest := cutWord(rest)
	if len(rest) > 0 && bytes.IndexByte(rest, ' ') < 0 && isSiteName(second) && !isSiteName(first) && !bytes.HasSuffix(first, []byte(",")) { // as OVH has it
		r.set(client, first)
		r.set(host, second)
		return
	}
	if string(second) == "-" || bytes.HasSuffix(first, []byte(",")) || bytes.IndexByte(rest, ' ') < 0 || len(prefix) > longestPrefix {
		r.set(client, bytes.TrimSuffix(first, []byte(",")))
		return
	}
	if _, message, tagged := bytes.Cut(prefix, []byte(": ")); tagged && bytes.Count(message, []byte(" ")) >= 2 {
		setClient(message, r)
		return
	}
	if bytes.Count(rest, []byte(" ")) == 1 {
		r.set(host, bytes.TrimSuffix(bytes.TrimSuffix(first, []byte(":443")), []byte(":80")))
		r.set(client, second)
		return
	}
	words := bytes.Split(prefix, []byte(" "))
	r.set(client, words[max(0, len(words)-3)])
}

func isSiteName(word []byte) bool {
	dot := bytes.LastIndexByte(word, '.')
	return dot > 0 && dot+1 < len(word) && word[dot+1]|0x20-'a' < 26 && bytes.IndexByte(word, '@') < 0
}

// cutRequest ends at a quote that a status follows, as old servers escaped nothing.
func cutRequest(text []byte) (request, rest []byte, closed bool) {
	for at := 0; ; at++ {
		quote := bytes.IndexByte(text[at:], '"')
		if quote < 0 {
			return nil, nil, false
		}
		at += quote
		if after := text[at+1:]; len(after) > 1 && after[0] == ' ' && (after[1]-'0' <= 9 || after[1] == '-') && !isEscaped(text, at) {
			return text[:at], after[1:], true
		}
	}
}

// cutQuoted takes text from after an opening quote.
func cutQuoted(text []byte) (value, rest []byte, closed bool) {
	for at := 0; ; at++ {
		quote := bytes.IndexByte(text[at:], '"')
		if quote < 0 {
			return text, nil, false
		}
		if at += quote; !isEscaped(text, at) {
			return text[:at], text[at+1:], true
		}
	}
}

func isEscaped(text []byte, at int) (escaped bool) {
	for ; at > 0 && text[at-1] == '\\'; at-- {
		escaped = !escaped
	}
	return escaped
}

func skipSpaces(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// cutWord also drops the spaces after the word.
func cutWord(text []byte) (word, rest []byte) {
	end := 0
	for end < len(text) && text[end] != ' ' && text[end] != '\t' {
		end++
	}
	return text[:end], skipSpaces(text[end:])
}

var cacheWords = []string{"HIT", "MISS", "EXPIRED", "STALE", "UPDATING", "REVALIDATED", "BYPASS", "PASS"}

// recogniseExtra takes, of the fields after the combined format, those whose
// values show what they are.
func recogniseExtra(extra []byte, r *record) {
	const mostFields = 100
	for range mostFields {
		if extra = skipSpaces(extra); len(extra) == 0 {
			return
		}
		value, rest := cutWord(extra)
		if label, after, labelled := bytes.Cut(value, []byte("=")); labelled && extra[0] != '"' && string(label) != "bytes" {
			value, extra = after, extra[len(label)+1:]
		}
		if len(value) > 0 && value[0] == '"' {
			value, rest, _ = cutQuoted(extra[1:])
		} else if string(value) == "bytes" {
			value, rest = cutWord(rest)
			if bytes.IndexByte(value, '/') > 0 {
				r.values[sentRange] = value
			}
		}
		switch next, _ := cutWord(rest); {
		case bytes.HasPrefix(value, []byte("bytes=")):
			r.values[askedRange] = value
		case bytes.HasPrefix(value, []byte("bytes ")):
			r.values[sentRange] = value
		case isSquidVerdict(value): // whose count has the headers in it
			if r.values[cacheResult] = value; r.values[body] != nil {
				r.values[sent], r.values[body] = r.values[body], nil
			}
		case isOneOf(value, cacheWords):
			r.values[cacheResult] = value
		case len(value) == len("1700000000.000") && value[0] <= '2' && isMilliseconds(value) && isMilliseconds(next) && len(next) < 10:
			r.values[end], r.values[seconds] = value, next
		}
		extra = rest
	}
}

// isMilliseconds reports whether text is seconds to three places, as nginx writes them.
func isMilliseconds(text []byte) bool {
	whole, part, _ := bytes.Cut(text, []byte("."))
	_, isWhole := field.PlainInteger(whole)
	_, isPart := field.PlainInteger(part)
	return isWhole && isPart && len(part) == 3
}
