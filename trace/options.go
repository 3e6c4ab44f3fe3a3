package trace

import (
	"fmt"
	"slices"

	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/source"
	"github.com/streamreplay/replay/trace/internal/weblog"
)

// Options say how files are read. The zero value suits most. Text is as the
// command line's flag of the same name takes it.
type Options struct {
	// Format overrides what the content suggests.
	Format Format
	// Columns maps the model's column names, and a log's, to the file's, or to their numbers from 1.
	Columns map[string]string
	// VersionOnResize makes each new size of an object a new object.
	VersionOnResize bool

	// EdgesFromFiles gives each file's requests an edge named after it. The rotated files of one log share theirs.
	EdgesFromFiles bool

	// LogFormat is a log's format, as nginx, Apache, Varnish, Squid, HAProxy, Traffic Server or Envoy is given it.
	LogFormat string
	// Subrequests says that nginx's log_subrequest was on. Without it, that is told from each file's first lines.
	Subrequests bool
	// Query is "keep", "drop", or a list like "keep=id,v" or "drop=token".
	Query string
	// VideoPattern is a regular expression with the groups title and position, or "none".
	VideoPattern string
	// Strict refuses a log at its first unreadable line.
	Strict bool

	// These settle what a file leaves ambiguous. EpochUnit is "s", "ms", "us", "ns"
	// or "spreadsheet"; DateOrder "dmy" or "mdy"; Decimal "point" or "comma"; and
	// Encoding a name like "windows-1252".
	EpochUnit, DateOrder, Decimal, Encoding string

	// OnFile, if set, is told what each file was taken for.
	OnFile func(path, description string)
	// OnSkip, if set, is told of files that were passed over, and of the first
	// unreadable lines. Unlike notes, these are not kept with the trace.
	OnSkip func(message string)
}

func checkChoice[Word ~string](flag string, given Word, choices ...Word) error {
	if given != "" && !slices.Contains(choices, given) {
		return fmt.Errorf("unknown %s %q; choose one of %v", flag, given, choices)
	}
	return nil
}

// check returns the options in the forms that the readers take.
func (o Options) check() (field.Notation, *weblog.Logs, error) {
	notation := field.Notation{
		Unit: field.Unit(o.EpochUnit), DateOrder: field.DateOrder(o.DateOrder),
		Decimal: map[string]field.Mark{"point": field.Point, "comma": field.Comma}[o.Decimal],
	}
	logs, logsErr := weblog.New(weblog.Options{
		Columns: o.Columns, LogFormat: o.LogFormat, Query: o.Query, VideoPattern: o.VideoPattern, Strict: o.Strict, Notation: notation,
		Subrequests: o.Subrequests, IsNamed: o.Format != "",
	})
	for _, err := range []error{
		checkChoice("input format", o.Format, formatNames()...),
		checkChoice("--epoch-unit", notation.Unit, field.Units...),
		checkChoice("--date-order", notation.DateOrder, field.DayFirst, field.MonthFirst),
		checkChoice("--decimal", o.Decimal, "point", "comma"),
		source.CheckEncoding(o.Encoding), logsErr,
	} {
		if err != nil {
			return notation, nil, err
		}
	}
	return notation, logs, nil
}

func (o Options) skip(message string) {
	if o.OnSkip != nil {
		o.OnSkip(message)
	}
}
