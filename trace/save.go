package trace

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/trace/internal/columnar"
	"github.com/streamreplay/replay/trace/internal/oracle"
	"github.com/streamreplay/replay/trace/internal/table"
)

// Save writes the trace as Parquet, CSV or OracleGeneral. The file appears whole
// or not at all. OracleGeneral keeps only whole seconds, objects and sizes.
func (t *Trace) Save(ctx context.Context, path string, format Format) error {
	if format == Parquet {
		return files.Create(path, func(file *os.File) error { return columnar.Write(ctx, t.set(), file) })
	}
	return files.Write(path, func(output io.Writer) error { return t.Export(ctx, output, format) })
}

// Export streams the trace as CSV or OracleGeneral.
func (t *Trace) Export(ctx context.Context, output io.Writer, format Format) error {
	switch format {
	case CSV:
		return table.WriteCSV(ctx, t.set(), output)
	case OracleGeneral:
		return oracle.Write(ctx, t.set(), output)
	default:
		return fmt.Errorf("cannot export as %q; choose %s or %s", format, CSV, OracleGeneral)
	}
}
