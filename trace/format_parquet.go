package trace

import (
	"context"

	"github.com/streamreplay/replay/trace/internal/columnar"
	"github.com/streamreplay/replay/trace/internal/source"
)

func init() {
	register(format{
		FormatInfo: FormatInfo{Parquet, "Replay's own traces, and any Parquet table of requests"}, binary: true,
		recognise: func(c *candidate) evidence { return when(columnar.Detect(c.head), bySignature) },
		open: func(c *candidate) (reader, error) {
			return reader{Table, true, func(ctx context.Context) (string, string, error) { return c.readParquet(ctx, c.path, c.file) }}, nil
		},
	})
}

func isSaved(file *source.File) bool {
	content, size, release, err := file.Seekable()
	if err != nil {
		return false
	}
	defer release()
	parquet, err := columnar.Open(content, size)
	return err == nil && parquet.IsOwn()
}

func (o *opening) readParquet(ctx context.Context, path string, file *source.File) (description, kept string, err error) {
	content, size, release, err := file.Seekable()
	if err != nil {
		return "", "", err
	}
	defer func() {
		if o.indexed == nil {
			release()
		}
	}()
	parquet, err := columnar.Open(content, size)
	if err != nil {
		return "", "", err
	}
	if o.alone && len(o.Columns) == 0 && !o.VersionOnResize && (o.Query == "" || o.Query == "keep") && o.VideoPattern == "" && !o.EdgesFromFiles {
		if o.indexed = parquet.Indexed(o.name, release); o.indexed != nil {
			return "Parquet", "", nil
		}
	}
	o.builder.Logged.Add(parquet.Logged())
	o.builder.Untimed = o.builder.Untimed || parquet.Untimed()
	if lost, err := parquet.AddSignals(&o.builder); err != nil {
		return "", "", err
	} else if lost != "" {
		o.note(lost)
	}
	cells, err := parquet.Table()
	if err != nil {
		return "", "", err
	}
	if cells.Len() == 0 {
		return "Parquet with no rows", "", nil
	} else if o.logs.Wants(cells.Names()) {
		return o.logs.ReadCells(ctx, shown(path), "Parquet", cells, &o.builder)
	}
	assumption, err := cells.Read(ctx, o.Columns, o.notation, &o.builder)
	return "Parquet" + assumption, "", err
}
