package trace

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/streamreplay/replay/trace/internal/lines"
	"github.com/streamreplay/replay/trace/internal/source"
	"github.com/streamreplay/replay/trace/internal/table"
	"github.com/streamreplay/replay/trace/internal/weblog"
)

// reader is how one file is to be read.
type reader struct {
	content   Content
	isParquet bool
	// read says what the file was taken for and, of a log, how many lines were kept.
	read func(context.Context) (description, kept string, err error)
}

var (
	errEmpty  = errors.New("the file is empty; a trace needs at least one request")
	errBinary = errors.New("it is binary, but neither Parquet nor oracleGeneral; it may be cut short or corrupt, or needs converting to CSV")
)

// candidate is a file whose format is being chosen.
type candidate struct {
	*opening
	path string
	file *source.File
	head []byte
	// The first lines, and their bytes, are there for formats that are not binary.
	sample []lines.Line
	text   []byte
}

func (o *opening) choose(path string, file *source.File) (reader, error) {
	o.logs.Enter(path)
	head, err := file.Head()
	if err != nil {
		return reader{}, err
	} else if len(head) == 0 {
		return reader{}, errEmpty
	}
	c := &candidate{opening: o, path: path, file: file, head: head}
	if chosen := c.likeliest(true); chosen != nil {
		return chosen.open(c)
	}
	if (o.Format == JSON || o.Format == "" && o.LogFormat == "") && weblog.IsSpreadJSON(head) {
		file.Reader = bufio.NewReaderSize(weblog.OneObjectALine(file.Reader), source.HeadBytes)
	}
	if c.sample, c.text, err = sampleOf(file); err != nil {
		return reader{}, err
	}
	if output, wrapper := o.logs.Unwrap(file.Reader, c.sample); output != nil && o.Format != Keys {
		file.Reader, file.Wrapper = bufio.NewReaderSize(output, source.HeadBytes), wrapper
		if c.sample, c.text, err = sampleOf(file); err != nil {
			return reader{}, err
		}
	}
	if table.IsNumbered(c.sample, o.Columns) && o.LogFormat == "" && o.Format != JSON {
		return openNumbered(c)
	}
	return c.likeliest(false).open(c)
}

// likeliest returns the format that was named, or else the one with the most evidence, if any.
func (c *candidate) likeliest(binary bool) (best *format) {
	most := noEvidence
	for i := range formats {
		switch f := &formats[i]; {
		case f.binary != binary:
		case c.Format != "" && c.Format == f.Name:
			return f
		case c.Format == "" && f.recognise != nil:
			if found := f.recognise(c); found > most {
				best, most = f, found
			}
		}
	}
	return best
}

// sampleOf returns the first lines, from further than the head if they are long.
func sampleOf(file *source.File) (sample []lines.Line, text []byte, err error) {
	const enough = 4
	whole := false
	for _, size := range []int{source.HeadBytes, lines.MaxLine + 1} {
		if text, whole, err = file.Sample(size); err != nil {
			return nil, nil, err
		}
		if sample = lines.Sample(text, whole); whole || len(sample) >= enough {
			break
		}
	}
	switch {
	case len(sample) > 0:
		return sample, text, nil
	case whole:
		return nil, nil, errEmpty
	case source.IsBinary(text):
		return nil, nil, errBinary
	}
	return nil, nil, fmt.Errorf("line %d: %w", bytes.Count(text, []byte("\n"))+1, lines.ErrTooLong)
}
