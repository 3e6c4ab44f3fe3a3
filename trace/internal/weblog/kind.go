package weblog

import (
	"errors"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

// Kind is a family of logs that have no header row. Each is one file, which registers it.
type Kind struct {
	// Name is what --input-format takes. A kind without one is chosen only by Recognise.
	Name, Summary string
	// Example is an invented line, by which a file that fits no format is told the nearest.
	Example string
	// Recognise counts the first lines that are of this kind, or returns Declared.
	Recognise func(l *Logs, sample []lines.Line) int
	// Format works out from the first lines how to read the log.
	Format func(l *Logs, sample []lines.Line) (*Format, error)
}

// The evidence for a kind, beyond any count of lines.
const (
	mostLines = 200
	// Described is a log whose format the user has given.
	Described = mostLines + 1
	// Declared is a log that says itself what it is.
	Declared = 2 * Described
)

var kinds []Kind

func register(kind Kind) { kinds = append(kinds, kind) }

// Kinds lists them all.
func Kinds() []Kind { return kinds }

// passedOver is a parser's answer to a line that is sound but no request, and says why.
type passedOver string

func (p passedOver) Error() string { return string(p) }

// parsedLines counts the first lines that parse and that pass a test.
func parsedLines(parse parser, sample []lines.Line, passes func(*record) bool) (count int) {
	var r record
	for i := 0; i < len(sample) && count < mostLines; i++ {
		r.reset()
		if text := tidy(sample[i].Text); len(text) > 0 {
			if err := parse(text, &r); (err == nil || r.values[event] != nil && errors.As(err, new(passedOver))) && passes(&r) {
				count++
			}
		}
	}
	return count
}

// fittingLines counts the first lines that plainly are of a format: they parse, and their values look like what they are taken for.
func fittingLines(parse parser, sample []lines.Line) int {
	var buffer []byte
	notation := field.Notation{Decimal: field.Point, DateOrder: field.DayFirst}
	return parsedLines(parse, sample, func(r *record) bool {
		_, stamp := stampOf(r, &buffer)
		_, err := notation.Time(stamp)
		code, isCode := field.PlainInteger(r.values[status])
		verb := r.values[method]
		return err == nil && len(stamp) > 0 && isCode && code < 1000 && (len(verb) == 0 || verb[0]-'A' < 26) &&
			(len(r.values[path]) == 0 || r.values[path][0] == '/')
	})
}

// fixedFormat makes a format whose fields have places and no names.
func (l *Logs) fixedFormat(name string, parse parser, sample []lines.Line, roles ...role) *Format {
	format := l.newFormat(name, roles...)
	if len(l.options.Columns) > 0 {
		format.notes = append(format.notes, "--columns was not used for a "+format.Name+", whose fields have no names; --log-format gives them some")
	}
	return format.withParser(func() parser { return parse }, sample)
}
