package weblog

import "github.com/streamreplay/replay/trace/internal/lines"

// Kind is a family of logs that have no header row. Each is one file, which registers it.
type Kind struct {
	// Name is what --input-format takes. A kind without one is chosen only by Recognise.
	Name, Summary string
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

func parsedLines(parse parser, sample []lines.Line) int {
	return len(sampled(parse, sample[:min(len(sample), mostLines)]))
}

// fixedFormat makes a format whose fields have places and no names.
func (l *Logs) fixedFormat(name string, parse parser, sample []lines.Line, roles ...role) *Format {
	format := l.newFormat(name, roles...)
	if len(l.options.Columns) > 0 {
		format.notes = append(format.notes, "--columns was not used for a "+format.Name+", whose fields have no names; --log-format gives them some")
	}
	return format.withParser(func() parser { return parse }, sample)
}
