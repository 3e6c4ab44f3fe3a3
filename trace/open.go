package trace

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/research"
	"github.com/streamreplay/replay/trace/internal/source"
	"github.com/streamreplay/replay/trace/internal/weblog"
)

// Open reads one or more files, plain or compressed, as one trace. The path "-"
// is standard input.
func Open(ctx context.Context, options Options, paths ...string) (*Trace, error) {
	if len(paths) == 0 {
		return nil, errors.New("no trace files were given")
	}
	o, err := newOpening(options, paths)
	if err != nil {
		return nil, err
	}
	defer o.builder.Discard()
	edges := edgeNames(paths)
	for i, path := range paths {
		if options.EdgesFromFiles {
			o.builder.Edge = edges[i]
		}
		if err := o.read(ctx, path); err != nil {
			return nil, fmt.Errorf("%s: %w", shown(path), err)
		}
	}
	if o.indexed != nil {
		return (*Trace)(o.indexed), nil
	}
	return o.finish(ctx, paths)
}

// Content is what a file holds, as far as deciding what to merge it with goes.
type Content int

// The contents.
const (
	// Unknown is a pipe, or a file that cannot be read.
	Unknown Content = iota
	// Empty is nothing but space.
	Empty
	// Table is a trace from elsewhere, or any Parquet file from elsewhere.
	Table
	// AccessLog is a log as text.
	AccessLog
	// Saved is a Parquet trace that Save wrote.
	Saved
)

// Identify looks at the start of a file. Whatever is wrong with it is left for Open to report.
func Identify(ctx context.Context, options Options, path string) Content {
	o, err := newOpening(options, []string{path})
	if err != nil || !source.IsRegular(path) {
		return Unknown
	}
	file, err := source.OpenContext(ctx, path, options.Encoding)
	if err != nil {
		return Unknown
	}
	defer file.Close()
	chosen, err := o.choose(path, file)
	switch {
	case errors.Is(err, errEmpty):
		return Empty
	case err != nil:
		return Unknown
	case chosen.isParquet && file.Compression == "" && isSaved(file):
		return Saved
	}
	return chosen.content
}

// opening is the state of an Open.
type opening struct {
	Options
	notation field.Notation
	logs     *weblog.Logs
	research research.Traces
	name     string
	alone    bool
	builder  rows.Builder
	indexed  *rows.Set // set instead of filling builder
	notes    []string
	empty    []string
	seen     map[fingerprint]string
}

// fingerprint is the same for a file and a copy of it, however each is compressed.
type fingerprint struct {
	head uint64
	rows int64
}

func newOpening(options Options, paths []string) (*opening, error) {
	notation, logs, err := options.check()
	o := &opening{Options: options, notation: notation, logs: logs, alone: len(paths) == 1, seen: map[fingerprint]string{}}
	o.name, o.builder.VersionOnResize = filepath.Base(shown(paths[0])), options.VersionOnResize
	return o, err
}

func shown(path string) string {
	if path == source.StandardInput {
		return "standard input"
	}
	return path
}

// listed names the first few of some files.
func listed(paths []string) string {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = shown(path)
	}
	return text.FirstFew(names)
}

func (o *opening) read(ctx context.Context, path string) error {
	file, err := source.OpenContext(ctx, path, o.Encoding)
	if err != nil {
		return err
	}
	defer file.Close()
	head, err := file.Head()
	if err != nil {
		return err
	}
	identity := fingerprint{xxh3.Hash(head), -o.builder.Rows()}
	chosen, err := o.choose(path, file)
	if errors.Is(err, errEmpty) && !o.alone {
		o.empty = append(o.empty, path)
		return nil
	} else if err != nil {
		return err
	}
	description, kept, err := chosen.read(ctx)
	if err != nil {
		return err
	}
	if identity.rows += o.builder.Rows(); o.seen[identity] != "" && identity.rows > 0 {
		o.note(fmt.Sprintf("%s looks like a copy of %s, and both were counted", filepath.Base(path), filepath.Base(o.seen[identity])))
	}
	o.seen[identity] = path
	for _, wrapping := range []string{file.Wrapper, file.Encoding, file.Compression} {
		if wrapping != "" {
			description += ", " + wrapping
		}
	}
	if kept != "" {
		description += "; " + kept
	}
	if o.OnFile != nil {
		o.OnFile(shown(path), description)
	}
	return nil
}

// note keeps the first few different notes; a folder of like files would repeat them.
func (o *opening) note(text string) {
	const most = 8
	for _, known := range o.notes {
		if known == text {
			return
		}
	}
	if len(o.notes) < most {
		o.notes = append(o.notes, text)
	}
}

func (o *opening) finish(ctx context.Context, paths []string) (*Trace, error) {
	if o.builder.Rows() == 0 {
		if err := o.logs.NothingKept(); err != nil {
			return nil, fmt.Errorf("%s: %w", listed(paths), err)
		}
	}
	opened, err := finish(ctx, &o.builder, o.name, listed(paths))
	if err != nil {
		return nil, err
	}
	set := opened.set()
	labels, _ := set.Labels() // a builder's are in memory
	o.hintAtSpreadsheetDates(set.Summary())
	own := set.Notes()
	set.SetNotes(append(append(o.logs.Notes(labels.Objects), o.notes...), own...))
	if len(o.empty) > 0 {
		o.skip("skipped as empty: " + listed(o.empty))
	}
	for _, line := range o.logs.Unreadable {
		o.skip(line)
	}
	return opened, nil
}

// hintAtSpreadsheetDates catches the one unit that the size of a number cannot tell from seconds.
func (o *opening) hintAtSpreadsheetDates(s rows.Summary) {
	const year2000, year2050, tenYears = 36526e6, 54789e6, 3653e6
	if o.EpochUnit == "" && s.FirstTime >= year2000 && s.LastTime < year2050 && s.LastTime-s.FirstTime < tenYears {
		o.note("the times were taken as seconds, but could be a spreadsheet's dates; if they are, give --epoch-unit spreadsheet")
	}
}
