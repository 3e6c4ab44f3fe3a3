package trace

import (
	"context"

	"github.com/streamreplay/replay/trace/internal/weblog"
)

func init() {
	for _, kind := range weblog.Kinds() {
		register(format{
			FormatInfo: FormatInfo{Format(kind.Name), kind.Summary}, example: kind.Example,
			recognise: func(c *candidate) evidence {
				found := kind.Recognise(c.logs, c.sample)
				return when(found > 0, lastResort+evidence(found))
			},
			open: func(c *candidate) (reader, error) { return c.logReader(kind.Format(c.logs, c.sample)) },
		})
	}
}

func (c *candidate) logReader(format *weblog.Format, err error) (reader, error) {
	if err != nil {
		return reader{}, err
	}
	chosen := reader{content: AccessLog, read: func(ctx context.Context) (string, string, error) {
		kept, err := c.logs.Read(ctx, shown(c.path), c.file, format, &c.builder)
		return format.Name, kept, err
	}}
	if format.IsTable {
		chosen.content = Table
	}
	return chosen, nil
}
