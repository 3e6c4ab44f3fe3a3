package weblog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/streamreplay/replay/internal/base/pipeline"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
)

const (
	// mostShown is how many unreadable lines are shown.
	mostShown = 3
	// hopeless is how many unreadable lines, with few others, end the reading early.
	hopeless = 100_000
)

// badLine is a line that could not be read.
type badLine struct {
	line    int // from 0 in its piece
	cause   error
	excerpt string
}

// piece is some lines, and the rows in them.
type piece struct {
	converter
	lines int
	bad   []badLine // the first few
	fatal *badLine
}

func (p *piece) start(format *Format) {
	p.reset(format)
	p.lines, p.bad, p.fatal = 0, p.bad[:0], nil
}

// reject counts an unreadable line, and reports whether the reading must end at it.
func (p *piece) reject(line []byte, cause error, strict bool) bool {
	var ambiguity field.Ambiguity
	if reason := passedOver(""); errors.As(cause, &reason) {
		p.counts.skip(skipReason{cause: string(reason)})
		return false
	}
	if strict || p.format.IsTable || errors.As(cause, &ambiguity) || errors.Is(cause, errTooDeep) {
		p.fatal = &badLine{line: p.lines, cause: cause}
		return true
	}
	if p.counts.unreadable++; len(p.bad) < mostShown {
		p.bad = append(p.bad, badLine{p.lines, cause, text.Excerpt(line)})
	}
	return false
}

// file is the account of one file.
type file struct {
	logs    *Logs
	builder *rows.Builder
	path    string
	unit    string // "line" or "row"
	line    int    // of the next piece
	counts  counts
	first   string // the first unreadable line
}

func (f *file) use(p *piece) error {
	for _, bad := range p.bad {
		shown := fmt.Sprintf("%s %d: %v", f.unit, f.line+bad.line, bad.cause)
		if bad.excerpt != `""` {
			shown += ": " + bad.excerpt
		}
		if f.first == "" {
			f.first = shown
		}
		if len(f.logs.Unreadable) < mostShown {
			f.logs.Unreadable = append(f.logs.Unreadable, f.path+": skipped "+shown)
		}
	}
	if p.fatal != nil {
		err := fmt.Errorf("%s %d: %w", f.unit, f.line+p.fatal.line, p.fatal.cause)
		if f.logs.options.Strict && !p.format.IsTable {
			err = fmt.Errorf("%w; without --strict, unreadable lines are skipped", err)
		}
		return err
	}
	f.line += p.lines
	if f.counts.add(p.counts); f.counts.unreadable >= hopeless && f.counts.unreadable > f.counts.lines()/10*9 {
		return f.mostlyUnreadable()
	}
	return f.builder.Add(&p.raw)
}

func (f *file) mostlyUnreadable() error {
	return fmt.Errorf("%s of %s %ss are unreadable, the first at %s; check that it is one log, and describe it with --log-format or --columns",
		units.FormatCount(f.counts.unreadable), units.FormatCount(f.counts.lines()), f.unit, f.first)
}

// finish adds the file to the account, and returns what to say of it.
func (f *file) finish(format *Format) (description string, err error) {
	if 2*f.counts.unreadable > f.counts.lines() {
		return "", f.mostlyUnreadable()
	}
	f.logs.total.add(f.counts)
	for _, mapped := range format.awaited {
		if !mapped.seen.Load() {
			format.notes = append(format.notes, "--columns names "+mapped.name+", which no line of a file has; check its spelling")
		}
	}
	for _, note := range format.notes {
		if !slices.Contains(f.logs.notes, note) {
			f.logs.notes = append(f.logs.notes, note)
		}
	}
	return f.counts.String(), nil
}

// chunk is a piece that comes as text.
type chunk struct {
	piece
	text      []byte
	directive []byte // the last one before text
	parse     parser
}

// Read adds the requests of a log to builder, and says how many lines it kept.
func (l *Logs) Read(ctx context.Context, path string, input io.Reader, format *Format, builder *rows.Builder) (string, error) {
	if _, err := io.CopyN(io.Discard, input, int64(format.skipBytes)); err != nil {
		return "", err
	}
	account := file{logs: l, builder: builder, path: path, unit: "line", line: format.skipLines + 1}
	if format.hasSubrequests {
		input = markSubrequests(input, format)
	}
	cutter := lines.Cutter{Input: input, Delimiter: cmp.Or(format.delimiter, lines.WholeLine)}
	var directive []byte
	fill := func(c *chunk) error {
		c.directive = directive
		err := cutter.Fill(&c.text)
		if found := lastDirective(c.text, format.directive); found != nil && err == nil {
			directive = found
		}
		return err
	}
	err := pipeline.Run(ctx, fill, func(c *chunk) { c.convert(format, l.options.Strict) }, func(c *chunk) error { return account.use(&c.piece) })
	if errors.Is(err, lines.ErrTooLong) {
		return "", fmt.Errorf("line %d: the line is longer than the limit of 1 MiB, or a quote in it is never closed; remove it, or check that this is a log", account.line)
	} else if err != nil {
		return "", err
	}
	return account.finish(format)
}

func lastDirective(text []byte, directive string) (last []byte) {
	if directive == "" || !bytes.Contains(text, []byte(directive)) {
		return nil
	}
	for line := range bytes.Lines(text) {
		if line = tidy(line); bytes.HasPrefix(line, []byte(directive)) {
			last = line
		}
	}
	return bytes.Clone(last)
}

func (c *chunk) convert(format *Format, strict bool) {
	if c.start(format); c.parse == nil {
		c.parse = format.newParser()
	}
	var r record
	if c.directive != nil {
		_ = c.parse(c.directive, &r) // it was reported where it stood
	}
	for text := c.text; len(text) > 0; c.lines++ {
		end, more := bytes.IndexByte(text, '\n'), 0
		if format.delimiter != 0 && bytes.Count(text[:end], []byte(`"`))%2 == 1 {
			end, more = quotedEnd(text, format.delimiter)
		}
		line := tidy(text[:end])
		if text = text[end+1:]; len(line) == 0 {
			continue
		}
		r.reset()
		err := c.addLine(line, &r)
		if err != nil && !errors.Is(err, errNoRequest) && c.reject(line, err, strict) {
			return
		}
		c.lines += more
	}
}

func (c *chunk) addLine(line []byte, r *record) error {
	if c.format.hasSubrequests && string(line) == subrequestMark {
		return passedOver("subrequest")
	}
	switch err := c.parse(line, r); {
	case err == nil && c.format.amongOtherOutput && r.values[status] == nil && c.format.roles.hasAny(status):
	case err == nil:
		return c.add(r)
	case !c.format.amongOtherOutput || errors.Is(err, errNoRequest) || errors.As(err, new(passedOver)):
		return err
	}
	return passedOver("the container's other output")
}

// quotedEnd returns where a record with an open quote ends, and how many more lines
// that takes. One that does not close properly is just a bad line.
func quotedEnd(text []byte, delimiter byte) (end, more int) {
	const longest = 8 << 10 // so that many open quotes do not each search the whole chunk
	near := text[:bytes.LastIndexByte(text[:min(len(text), longest)], '\n')+1]
	if s := (lines.Splitter{Text: near, Delimiter: delimiter}); len(near) > 0 && s.Next() == nil {
		return s.At - 1, s.Lines - 1
	}
	return bytes.IndexByte(text, '\n'), 0
}

// tidy takes off the line end, and what joining or truncating files leaves at a
// line's start. Tabs stay, since they may stand for empty fields.
func tidy(line []byte) []byte {
	for len(line) > 0 && (line[len(line)-1] == '\r' || line[len(line)-1] == ' ' || line[len(line)-1] == '\n') {
		line = line[:len(line)-1]
	}
	if len(line) > 0 && (line[0] <= ' ' || line[0] == 0xef) {
		if line = bytes.TrimLeft(line, "\x00 \ufeff"); len(bytes.TrimSpace(line)) == 0 {
			return nil
		}
	}
	return line
}
