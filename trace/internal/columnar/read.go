package columnar

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// Table reads the rows of a file from any writer.
type Table struct {
	file        *File
	cursors     []*cursor
	done, total int64
}

// Table starts at the first row. The file can no longer be Indexed.
func (f *File) Table() (*Table, error) {
	if f.index = nil; f.places == nil {
		if err := f.unpackOurselves(); err != nil {
			return nil, err
		}
	}
	table := &Table{file: f, cursors: make([]*cursor, len(f.parquet.Schema().Columns()))}
	for _, group := range f.parquet.RowGroups() {
		if table.total += group.NumRows(); group.NumRows() < 0 || table.total < 0 {
			return nil, damaged(errors.New("a row group has a negative size"))
		}
	}
	if table.total != f.parquet.NumRows() && f.parquet.NumRows() != 0 {
		return nil, damaged(errors.New("its row groups do not add up to its count of rows"))
	}
	return table, nil
}

// Len returns the number of rows.
func (t *Table) Len() int64 { return t.total }

// Names returns the dotted paths of the columns.
func (t *Table) Names() (names []string) {
	for _, path := range t.file.parquet.Schema().Columns() {
		names = append(names, strings.Join(path, "."))
	}
	return names
}

func (t *Table) cursor(column int) (*cursor, error) {
	if t.cursors[column] == nil {
		schema := t.file.parquet.Schema()
		if leaf, _ := schema.Lookup(schema.Columns()[column]...); leaf.MaxRepetitionLevel > 0 {
			return nil, fmt.Errorf("column %q holds lists, and must hold one value a row; map another with --columns", t.Names()[column])
		}
		t.cursors[column] = t.file.cursor(column)
	}
	return t.cursors[column], nil
}

func (t *Table) batchRows() int { return int(min(rows.BatchRows, t.total-t.done)) }

// Next returns the next rows of the wanted columns as text, or no rows at the end.
func (t *Table) Next(wanted []bool) (columns [][][]byte, count int, err error) {
	columns, count = make([][][]byte, len(wanted)), t.batchRows()
	for column := range wanted {
		if !wanted[column] {
			continue
		}
		c, err := t.cursor(column)
		if err != nil {
			return nil, 0, err
		}
		if columns[column], err = c.texts(count); err != nil {
			return nil, 0, fmt.Errorf("near row %d: %w", t.done+1, err)
		}
	}
	t.done += int64(count)
	return columns, count, nil
}

// texts returns the next count values. They last until the next call.
func (c *cursor) texts(count int) ([][]byte, error) {
	c.text, c.cells = c.text[:0], c.cells[:0]
	err := c.eachValue(count, func(value parquet.Value) error {
		start := len(c.text)
		c.text = c.meaning.appendText(c.text, value)
		c.cells = append(c.cells, c.text[start:])
		return nil
	})
	return c.cells, err
}

// Read adds the rows to builder, and describes any guess that it made.
func (t *Table) Read(ctx context.Context, mapping map[string]string, notation field.Notation, builder *rows.Builder) (string, error) {
	fields, err := field.Match(t.Names(), mapping)
	if err != nil {
		return "", err
	}
	if err := t.learn(&notation, slices.Index(fields, field.Time)); err != nil {
		return "", err
	}
	var raw rows.Raw
	for ; t.done < t.total; t.done += int64(t.batchRows()) {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		raw.Reset()
		if err = t.fill(&raw, fields, &notation); err == nil {
			err = builder.Add(&raw)
		}
		if bad := (*rows.RowError)(nil); errors.As(err, &bad) {
			return "", fmt.Errorf("row %d: %w", t.done+int64(bad.Row)+1, err)
		} else if err != nil {
			return "", fmt.Errorf("near row %d: %w", t.done+1, err)
		}
	}
	return notation.Assumption(), nil
}

// learn looks ahead at the first times, in case they are bare numbers or text.
func (t *Table) learn(notation *field.Notation, timeColumn int) error {
	if notation.Decimal = field.Point; timeColumn < 0 || t.total == 0 {
		return nil
	}
	if _, err := t.cursor(timeColumn); err != nil {
		return err
	}
	ahead := t.file.cursor(timeColumn)
	defer ahead.close()
	times, err := ahead.texts(min(t.batchRows(), 2000))
	if err != nil {
		return err
	}
	for _, time := range times {
		notation.Learn(field.Time, time)
	}
	notation.SettleUnit(t.Names()[timeColumn], times[0])
	return nil
}

func (t *Table) fill(raw *rows.Raw, fields []field.Field, notation *field.Notation) error {
	for column, f := range fields {
		if f == field.Ignored {
			continue
		}
		c, err := t.cursor(column)
		if err != nil {
			return err
		}
		if keys := f.Keys(raw); keys != nil {
			err = c.appendKeys(keys, t.batchRows())
		} else {
			err = c.appendNumbers(f, f.Numbers(raw), t.batchRows(), notation)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *cursor) appendKeys(keys *rows.Keys, count int) error {
	return c.eachValue(count, func(value parquet.Value) error {
		c.meaning.addKey(keys, value, &c.text)
		return nil
	})
}

func (c *cursor) appendNumbers(f field.Field, numbers *[]int64, count int, notation *field.Notation) error {
	return c.eachValue(count, func(value parquet.Value) error {
		number, err := c.meaning.number(f, value, notation, &c.text)
		if err != nil {
			return &rows.RowError{Row: len(*numbers), Cause: err.Error()}
		}
		*numbers = append(*numbers, number)
		return nil
	})
}
