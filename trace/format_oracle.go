package trace

import (
	"context"

	"github.com/streamreplay/replay/trace/internal/oracle"
)

func init() {
	register(format{
		FormatInfo: FormatInfo{OracleGeneral, "libCacheSim's binary records"}, binary: true,
		recognise: func(c *candidate) evidence { return when(oracle.Detect(c.head), lastResort) },
		open: func(c *candidate) (reader, error) {
			return reader{content: Table, read: func(ctx context.Context) (string, string, error) {
				return "oracleGeneral", "", oracle.Read(ctx, c.file, &c.builder)
			}}, nil
		},
	})
}
