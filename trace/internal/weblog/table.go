package weblog

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
	"github.com/streamreplay/replay/trace/internal/lines"
	"github.com/streamreplay/replay/trace/internal/table"
)

// columns is the roles of the cells of a row.
type columns struct {
	bindings []binding
	// needed is how many cells a row must have.
	needed int
}

func (b binder) columns(names []string) *columns {
	c := &columns{}
	for i, name := range names {
		bound := b.bind(name)
		if c.bindings = append(c.bindings, bound); !bound.role.isDispensable() {
			c.needed = i + 1
		}
	}
	return c
}

func (c *columns) fill(cells [][]byte, r *record) error {
	for len(cells) > len(c.bindings) && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	if len(cells) < c.needed || len(cells) > len(c.bindings) {
		return fmt.Errorf("%d values where the header has %d; the line may be cut short, or a value may need quotes", len(cells), len(c.bindings))
	}
	for i, cell := range cells {
		if c.bindings[i].role != ignored {
			r.offer(c.bindings[i], cell)
		}
	}
	return nil
}

// Wants reports whether a table with these headers needs the rules for logs,
// and is not just the model's columns.
func (l *Logs) Wants(names []string) bool {
	b := newBinder(names, l.options.Columns)
	has := func(holds func(role) bool) bool {
		return slices.ContainsFunc(names, func(name string) bool { return holds(b.bind(name).role) })
	}
	return l.wantsRules(names, b) || has(func(r role) bool { return r >= cacheControl }) && has(func(r role) bool { return r >= target && r <= key })
}

// wantsRules is Wants but for the servers' columns, which change nothing of how the others are read.
func (l *Logs) wantsRules(names []string, b binder) bool {
	var roles roleSet
	for _, name := range names {
		roles |= 1 << b.bind(name).role
	}
	for _, p := range l.partitions(b, roles) {
		if b.isMapped(p.name) {
			return true
		} else if p.binding.role != day { // which a trace's times have no need of
			roles |= 1 << p.binding.role
		}
	}
	for column, mapped := range l.options.Columns {
		if field.Named(column).String() != column && mapped != field.Unused {
			return true
		}
	}
	if !roles.hasAny(target, requestLine, path, key) {
		return false
	}
	return l.query.trims || l.options.VideoPattern != "" || roles.hasAny(day) && roles.hasAny(start, end) || roles.hasAny(host) && roles.hasAny(target, path) ||
		roles.hasAny(status, method, askedRange, sentRange, rangeStart, client, cacheResult) ||
		roles.hasAny(requestLine) && !roles.hasAny(target, key)
}

// columnFormat starts the format of a table. It is a log only if it has a status or a method.
func (l *Logs) columnFormat(kind string, names []string, firstValues func(column int) [][]byte) (*Format, *columns, error) {
	b := newBinder(names, l.options.Columns)
	if !l.wantsRules(names, b) {
		for _, name := range names {
			if b.natural(name).role < cacheControl && field.Named(name) == field.Ignored && !b.isMapped(name) {
				b.dialect[field.Normalise(name)] = ignored
			}
		}
	}
	format, b, err := l.boundFormat("log in "+kind, names, b, func(name string) [][]byte { return firstValues(slices.Index(names, name)) })
	if err != nil {
		return nil, nil, err
	}
	fields := b.columns(names)
	for i, bound := range fields.bindings {
		if j := slices.Index(fields.bindings, bound); bound.role != ignored && j < i && field.Normalise(names[i]) == field.Normalise(names[j]) && names[i][0] != '@' && names[j][0] != '@' {
			return nil, nil, fmt.Errorf("columns %q and %q have the same name; rename one", names[j], names[i])
		}
	}
	if format.IsTable = !format.roles.hasAny(status, method) && (!format.roles.hasAny(requestLine) || format.roles.hasAny(target, key)); format.IsTable {
		format.Name, format.timeIsArrival = kind, !b.mapsDuration()
		if l.options.VideoPattern == "" && (!format.roles.hasAny(client) || isExport(names, firstValues)) {
			format.locate = nil
		}
	}
	return format, fields, nil
}

// isExport knows a trace that Replay wrote by its clients, which are numbers. It has had its titles found.
func isExport(names []string, firstValues func(column int) [][]byte) bool {
	column := slices.Index(names, field.Client.String())
	return column >= 0 && slices.Contains(names, field.Viewing.String()) && !slices.ContainsFunc(firstValues(column), func(value []byte) bool {
		_, isNumber := field.PlainInteger(bytes.TrimSuffix(value, []byte(".0")))
		return !isNumber && len(value) > 0
	})
}

// Table is the format of a delimited table that Wants.
func (l *Logs) Table(header *table.Header) (*Format, error) {
	format, fields, err := l.columnFormat(header.Kind(), header.Names, header.Column)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", header.Lines, err)
	}
	format.skipBytes, format.skipLines = header.Bytes, header.Lines
	if header.Delimiter != '\t' {
		format.delimiter = header.Delimiter
	}
	format.newParser = func() parser {
		s := lines.Splitter{Delimiter: header.Delimiter}
		return func(line []byte, r *record) error {
			s.Text, s.At = append(append(s.Text[:0], line...), '\n'), 0
			if err := s.Next(); err != nil {
				// A log's tabs need no quotes, so a quote may be just text.
				if s.Cells = splitAt(s.Cells[:0], line, header.Delimiter); header.Delimiter != '\t' {
					return err
				}
			}
			if header.Repeats(s.Cells) || !slices.ContainsFunc(s.Cells, func(cell []byte) bool { return len(cell) > 0 }) {
				return errNoRequest
			}
			for i := 0; i < len(s.Cells) && format.IsTable; i++ {
				s.Cells[i] = text.FromCell(s.Cells[i])
			}
			return fields.fill(s.Cells, r)
		}
	}
	format.learn(sampled(format.newParser(), header.Rows))
	header.DefaultMark(&format.notation)
	return format, nil
}

// Cells is a table whose values can be had as text, a batch of rows at a time.
type Cells interface {
	Names() []string
	// Next returns the next rows of each wanted column, or no rows at the end.
	Next(wanted []bool) (columns [][][]byte, count int, err error)
}

// ReadCells is Read for a table that Wants, and is not text.
func (l *Logs) ReadCells(ctx context.Context, path, kind string, cells Cells, builder *rows.Builder) (name, kept string, err error) {
	names := cells.Names()
	b := newBinder(names, l.options.Columns)
	wanted := make([]bool, len(names))
	for i, bound := range b.columns(names).bindings {
		wanted[i] = bound.role != ignored
	}
	batch, count, err := cells.Next(wanted)
	if err != nil {
		return "", "", err
	}
	format, fields, err := l.columnFormat(kind, names, func(column int) [][]byte { return batch[column] })
	if err != nil {
		return "", "", err
	}
	recordAt := func(row int, r *record) {
		r.reset()
		for i, bound := range fields.bindings {
			if wanted[i] && bound.role != ignored {
				r.offer(bound, batch[i][row])
			}
		}
	}
	first := make([]record, min(count, 2000))
	for row := range first {
		recordAt(row, &first[row])
	}
	format.notation.Decimal = field.Point
	format.learn(first)
	account := file{logs: l, builder: builder, path: path, unit: "row", line: 1}
	var p piece
	var r record
	for count > 0 {
		for p.start(format); p.lines < count; p.lines++ {
			recordAt(p.lines, &r)
			if err := p.add(&r); err != nil && p.reject(nil, err, l.options.Strict) {
				break
			}
		}
		if err = account.use(&p); err == nil {
			err = ctx.Err()
		}
		if err == nil {
			batch, count, err = cells.Next(wanted)
		}
		if err != nil {
			return "", "", err
		}
	}
	kept, err = account.finish(format)
	return format.Name, kept, err
}
