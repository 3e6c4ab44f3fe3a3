package trace

import (
	"context"
	"errors"
	"slices"

	"github.com/streamreplay/replay/trace/internal/research"
)

// byPublisher outweighs a table's header, which would be read without the publisher's rules.
const byPublisher = byHeader + 1

func init() {
	for _, f := range research.Formats {
		register(format{
			FormatInfo: FormatInfo{Format(f.Name), f.Summary}, example: f.Example,
			recognise: func(c *candidate) evidence {
				return when(c.LogFormat == "" && f.Recognise(c.researchSample()), byPublisher)
			},
			open: func(c *candidate) (reader, error) {
				layout, err := f.Layout(c.researchSample())
				return c.researchReader(f.Name, func(ctx context.Context) (*research.Account, error) {
					return c.research.Read(ctx, layout, c.file, &c.builder)
				}), err
			},
		})
	}
	register(format{
		FormatInfo: FormatInfo{"lcs", "libCacheSim's binary records under a header"}, binary: true,
		recognise: func(c *candidate) evidence { return when(research.IsLCS(c.head), bySignature) },
		open: func(c *candidate) (reader, error) {
			return c.researchReader("lcs", func(ctx context.Context) (*research.Account, error) {
				return c.research.ReadLCS(ctx, c.head, c.file, &c.builder)
			}), nil
		},
	})
}

func (c *candidate) researchSample() research.Sample {
	return research.Sample{Lines: c.sample, Columns: c.Columns, Notation: c.notation}
}

func (c *candidate) researchReader(name string, read func(context.Context) (*research.Account, error)) reader {
	return reader{content: Table, read: func(ctx context.Context) (string, string, error) {
		before := c.research.Total.Skipped()
		account, err := read(ctx)
		if err != nil {
			return "", "", err
		}
		// One note counts for all the files.
		c.notes = slices.DeleteFunc(c.notes, func(note string) bool { return note == before })
		if skipped := c.research.Total.Skipped(); skipped != "" && c.alone && c.builder.Rows() == 0 {
			return "", "", errors.New("there is nothing to replay, as " + skipped)
		} else if skipped != "" {
			c.note(skipped)
		}
		c.noteUnusedRules(name)
		return name, account.Kept(), nil
	}}
}
