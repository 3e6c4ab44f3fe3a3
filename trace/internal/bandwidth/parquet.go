package bandwidth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/base/text"
)

const (
	formatVersion = 1
	versionKey    = "replay.bandwidth.version"
)

func readParquet(ctx context.Context, input io.ReaderAt, size int64, given Units) (_ File, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library panics on corrupt pages
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	file, err := parquet.OpenFile(input, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return File{}, damaged(err)
	}
	if text, marked := file.Lookup(versionKey); marked {
		if version, err := strconv.Atoi(text); err != nil || version > formatVersion {
			return File{}, fmt.Errorf("it has bandwidth format version %q, and this build reads up to %d; upgrade replay", text, formatVersion)
		}
		given = modelUnits
	}
	table, err := newParquetTable(file.Schema(), given)
	if err != nil {
		return File{}, err
	}
	for _, group := range file.RowGroups() {
		if err := table.readGroup(ctx, group); err != nil {
			return File{}, err
		}
	}
	flows, err := table.rows.finish()
	return File{flows, "Parquet in " + table.units.String()}, err
}

func damaged(cause error) error {
	return errors.New("the Parquet data is cut short or corrupt (" + cause.Error() + "); copy or write the file again")
}

type parquetTable struct {
	header
	types    [roles]columnType
	units    Units
	rows     collector
	rowsRead int64
}

func newParquetTable(schema *parquet.Schema, given Units) (*parquetTable, error) {
	var cells []string
	for _, path := range schema.Columns() {
		cells = append(cells, strings.Join(path, "."))
	}
	h, found, err := parseHeader(cells)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fmt.Errorf("its columns are %s; a bandwidth trace needs time and bitrate", text.Excerpt([]byte(strings.Join(cells, ", "))))
	}
	table := &parquetTable{header: h, rows: collector{unusedColumns: h.hasUnusedColumns()}}
	for r, column := range h.columns {
		if column == absent {
			continue
		}
		leaf, _ := schema.Lookup(schema.Columns()[column]...)
		if leaf.MaxRepetitionLevel > 0 {
			return nil, fmt.Errorf("column %q holds lists; write one sample a row", cells[column])
		}
		table.types[r] = typeOf(leaf.Node.Type())
	}
	table.units = Units{Time: table.types[timeRole].tick}.or(h.stated).or(given).or(modelUnits)
	return table, nil
}

func (t *parquetTable) readGroup(ctx context.Context, group parquet.RowGroup) error {
	reader := group.Rows()
	defer reader.Close()
	batch := make([]parquet.Row, 1024)
	for left := group.NumRows(); left > 0; {
		n, err := reader.ReadRows(batch[:min(left, int64(len(batch)))])
		if n == 0 || err != nil && !errors.Is(err, io.EOF) {
			return damaged(cmp.Or(err, io.ErrUnexpectedEOF))
		}
		for _, row := range batch[:n] {
			t.rowsRead++
			if err := t.readRow(row); err != nil {
				return fmt.Errorf("row %d: %w", t.rowsRead, err)
			}
		}
		if left -= int64(n); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// readRow goes through text, so that every type is read by the rules of a CSV.
func (t *parquetTable) readRow(row parquet.Row) error {
	var cells [roles]string
	for _, value := range row {
		for r, column := range t.columns {
			if value.Column() == column {
				cells[r] = t.types[r].text(value)
			}
		}
	}
	if t.columns[flowRole] != absent && cells[flowRole] == "" {
		return errNoFlow
	}
	return t.rows.addText(cells, t.units)
}
