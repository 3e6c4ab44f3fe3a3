package columnar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// Indexed returns the trace in a file that Write made, to be scanned straight
// from the file, or nil for any other file. Closing the trace calls release.
func (f *File) Indexed(name string, release func()) *rows.Set {
	if f.index == nil || f.index.isStale {
		return nil
	}
	source := &indexedSource{f, name, release}
	set := rows.NewSet(name, f.index.Summary, f.index.objects, source, source.labels)
	set.AddNotes(f.index.Notes...)
	return set
}

type indexedSource struct {
	file    *File
	name    string
	release func()
}

func (s *indexedSource) Close() error {
	s.release()
	return nil
}

// cursor returns nil if the file has no such column.
func (s *indexedSource) cursor(name string) *cursor {
	if leaf, found := s.file.parquet.Schema().Lookup(name); found {
		return s.file.cursor(leaf.ColumnIndex)
	}
	return nil
}

func (s *indexedSource) Scan(ctx context.Context, columns rows.Columns, visit func(*rows.Batch) error) error {
	var cursors [rows.ColumnCount]*cursor
	for f := range field.Title {
		name := f.String()
		if f == field.Object {
			name = numberColumn
		} else if f == field.Length && s.file.index.Summary.RangedRows == 0 {
			name = field.Size.String()
		}
		if columns.Has(f.Column()) {
			cursors[f.Column()] = s.cursor(name)
		}
	}
	served := s.servedColumns(columns)
	var batch rows.Batch
	total := s.file.index.Summary.Rows
	for done := int64(0); done < total; done += rows.BatchRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := s.read(&batch, &cursors, columns, int(min(rows.BatchRows, total-done)))
		for i := 0; i < len(served) && err == nil; i++ {
			err = served[i].read(&batch)
		}
		if err != nil {
			return fmt.Errorf("%s: near row %d: %w", s.name, done+1, err)
		}
		if err := visit(&batch); err != nil {
			return err
		}
	}
	return nil
}

func (s *indexedSource) read(batch *rows.Batch, cursors *[rows.ColumnCount]*cursor, columns rows.Columns, count int) error {
	for column, cursor := range cursors {
		if !columns.Has(rows.Column(column)) {
			continue
		}
		values := slices.Grow(batch[column][:0], count)
		if cursor != nil {
			err := cursor.take(count, func(page parquet.Page) error {
				values = appendIntegers(values, page)
				return nil
			})
			if err != nil {
				return err
			}
		} else {
			values = values[:count]
			clear(values)
		}
		if batch[column] = values; len(values) != count {
			return damaged(errors.New("a page has too few values"))
		}
	}
	objects := uint64(len(s.file.index.objects.Size))
	for _, object := range batch[rows.Object] {
		if uint64(object) >= objects {
			return damaged(errors.New("an object number is out of range"))
		}
	}
	return nil
}

// EdgeNames is rows.ServedSource.EdgeNames.
func (s *indexedSource) EdgeNames() []string { return s.file.index.Edges }

// servedColumn reads one of the servers' columns.
type servedColumn struct {
	field  field.Field
	cursor *cursor
	edges  map[string]int64
}

func (s *indexedSource) servedColumns(columns rows.Columns) (served []servedColumn) {
	edges := map[string]int64{}
	for number, name := range s.EdgeNames() {
		edges[name] = int64(number) + 1
	}
	for f := field.MaxAge; f < field.Signal; f++ {
		if cursor := s.cursor(f.String()); cursor != nil && columns.Has(f.Column()) {
			served = append(served, servedColumn{f, cursor, edges})
		}
	}
	return served
}

// read adds to a column of zeros.
func (c servedColumn) read(batch *rows.Batch) error {
	entries, row := batch[c.field.Column()], -1
	return c.cursor.eachValue(len(entries), func(value parquet.Value) error {
		switch row++; {
		case value.IsNull():
		case c.field.IsFlag():
			entries[row] |= c.field.Traits(value.Boolean())
		case c.field == field.Edge:
			entries[row] = c.edges[string(value.ByteArray())]
		case c.field == field.FetchTime:
			entries[row] = int64(math.Round(value.Double()*1e6)) + 1
		case c.field == field.MaxAge:
			entries[row] = value.Int64() + 1
		default:
			entries[row] = value.Int64()
		}
		return nil
	})
}

// appendIntegers appends a page with no dictionary, with 0 for null.
func appendIntegers(values []int64, page parquet.Page) []int64 {
	data := page.Data()
	if page.Type().Kind() == parquet.Int32 {
		start, numbers := len(values), data.Int32()
		values = values[:start+len(numbers)]
		for i, number := range numbers {
			values[start+i] = int64(number)
		}
		return values
	}
	present := data.Int64()
	if page.NumNulls() == 0 {
		return append(values, present...)
	}
	for _, level := range page.DefinitionLevels() {
		if level == 0 {
			values = append(values, 0)
		} else {
			values, present = append(values, present[0]), present[1:]
		}
	}
	return values
}

// labels takes each name from the row where its object or title first appears.
func (s *indexedSource) labels() (rows.Labels, error) {
	strangers, err := s.strangers()
	if err != nil {
		return rows.Labels{}, err
	}
	labels := rows.Labels{Objects: &rows.Names{}, Titles: &rows.Names{}, Strangers: strangers}
	objects := &s.file.index.objects
	for _, f := range []field.Field{field.Object, field.Title} {
		cursor, names := s.cursor(f.String()), f.Names(labels)
		if cursor == nil {
			continue
		}
		var raw rows.Raw
		err := s.Scan(context.Background(), rows.Only(rows.Object), func(batch *rows.Batch) error {
			raw.Reset()
			if err := cursor.appendKeys(f.Keys(&raw), batch.Len()); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			for row, object := range batch[rows.Object] {
				if f.Value(object, objects) == int64(names.Len()) {
					names.Add(f.Keys(&raw), row)
				}
			}
			return nil
		})
		if err != nil {
			return labels, err
		}
	}
	return labels, nil
}
