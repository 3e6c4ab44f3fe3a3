package weblog

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// layout describes a log whose fields have places.
type layout struct {
	name, title, summary, example string
	// fields has a list of names for each version of the log. A dash is of no use, and a line may end at a bar.
	// A name after " or [ is enclosed so in the log, one after # is a number, and one after ^ a word.
	fields []string
	// delimiter is 0 for spaces.
	delimiter byte

	// These are optional. mend sees the cells first, skips sees the record, and isNotice a line that does not fit.
	mend     func([]cell) []cell
	skips    func(*record) error
	isNotice func(line []byte) bool
}

// cell is a value, and the quote, bracket or brace that it was in, or 0.
type cell struct {
	text []byte
	mark byte
}

// version is one of a layout's lists of fields.
type version struct {
	*layout
	names    []string
	marks    []byte
	needed   int
	bindings []binding
}

func (l *layout) register() {
	var versions []version
	for _, fields := range l.fields {
		v := version{layout: l}
		for name := range strings.FieldsSeq(fields) {
			if name == "|" {
				v.needed = len(v.names)
				continue
			}
			bare := strings.TrimLeft(name, `"[#^`)
			v.names, v.marks = append(v.names, bare), append(v.marks, name[0]*byte(len(name)-len(bare)))
		}
		v.needed = cmp.Or(v.needed, len(v.names))
		versions = append(versions, v)
	}
	best := func(sample []lines.Line) (chosen version, most int) {
		for i, v := range versions {
			v.bindings = binder{dialect: placeDialect}.columns(v.names).bindings
			if count := fittingLines(behindSyslog(v.parser(), sample), sample); count > most || i == 0 {
				chosen, most = v, count
			}
		}
		return chosen, most
	}
	register(Kind{
		Name: l.name, Summary: l.summary, Example: l.example,
		Recognise: func(_ *Logs, sample []lines.Line) int {
			_, count := best(sample)
			return count
		},
		Format: func(logs *Logs, sample []lines.Line) (*Format, error) {
			v, _ := best(sample)
			format, b, err := logs.dialectFormat(l.title, v.names, placeDialect)
			if err != nil {
				return nil, err
			}
			v.bindings = b.columns(v.names).bindings
			return format.withParser(func() parser { return behindSyslog(v.parser(), sample) }, sample), nil
		},
	})
}

// placeDialect has the names that mean something only where Replay has given them.
var placeDialect = map[string]role{"event": event, "peer": peer}

func (v version) parser() parser {
	var cells []cell
	misfit := fmt.Errorf("it is not like: %s", strings.ReplaceAll(v.example, "\t", " "))
	return func(line []byte, r *record) error {
		if cells = v.split(cells[:0], line); v.mend != nil {
			cells = v.mend(cells)
		}
		if !v.fits(cells) {
			if v.isNotice != nil && v.isNotice(line) {
				return passedOver("not a request")
			}
			return commentOr(line, misfit)
		}
		for i, c := range cells[:min(len(cells), len(v.bindings))] {
			if v.bindings[i].role != ignored {
				r.offer(v.bindings[i], c.text)
			}
		}
		if v.skips != nil {
			return v.skips(r)
		}
		return nil
	}
}

func (v version) fits(cells []cell) bool {
	if len(cells) < v.needed {
		return false
	}
	for i, mark := range v.marks[:min(len(cells), len(v.marks))] {
		if !cells[i].is(mark) {
			return false
		}
	}
	return true
}

func (c cell) is(mark byte) bool {
	switch mark {
	case '#':
		_, isNumber := field.PlainInteger(c.text)
		return isNumber && c.mark == 0
	case '^':
		return len(c.text) > 0 && !slices.ContainsFunc(c.text, func(letter byte) bool { return letter|0x20-'a' >= 26 })
	}
	return mark == 0 || mark == c.mark
}

func (v version) split(cells []cell, line []byte) []cell {
	const spare = 4 // for those that mend leaves out
	for len(line) > 0 && len(cells) < len(v.names)+spare {
		var c cell
		if v.delimiter != 0 {
			c.text, line, _ = bytes.Cut(line, []byte{v.delimiter})
		} else {
			c, line = cutCell(line)
		}
		cells = append(cells, c)
	}
	return cells
}

// cutCell takes a word, or text in quotes, brackets or braces. Only a closing mark that ends a word counts.
func cutCell(text []byte) (c cell, rest []byte) {
	if kind := slices.Index([]byte(`"[{`), text[0]); kind >= 0 {
		for at := 1; ; at++ {
			found := bytes.IndexByte(text[at:], `"]}`[kind])
			if found < 0 && kind == 0 { // a long line is cut short in its last field
				return cell{text[1:], '"'}, nil
			} else if found < 0 || kind == 1 && at+found+1 < len(text) && text[at+found+1] == ':' { // as in [::1]:80
				break
			}
			if at += found; (at+1 == len(text) || text[at+1] == ' ') && !isEscaped(text, at) {
				return cell{text[1:at], text[0]}, skipSpaces(text[at+1:])
			}
		}
	}
	c.text, rest = cutWord(text)
	return c, rest
}
