package bandwidth

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/source"
)

// Options are trace.BandwidthOptions, which documents them.
type Options struct {
	Units
	PacketType string
}

// File is what one file held.
type File struct {
	Flows []Flow
	// Description names the format, and what was assumed in reading it.
	Description string
}

// Read reads a file of any format, plain or compressed.
func Read(ctx context.Context, path string, options Options) (File, error) {
	input, err := source.OpenContext(ctx, path, "")
	if err != nil {
		return File{}, err
	}
	defer input.Close()
	head, err := input.Head()
	if err != nil {
		return File{}, err
	}
	if bytes.HasPrefix(head, []byte("PAR1")) {
		content, size, release, err := input.Seekable()
		if err != nil {
			return File{}, err
		}
		defer release()
		return readParquet(ctx, content, size, options.Units)
	}
	if source.IsBinary(head) {
		return File{}, errors.New("it is binary, but not Parquet; it may be corrupt, or needs converting to CSV")
	}
	opening := openingLines(head)
	for _, format := range textFormats {
		if format.recognise(opening, options.Units) {
			return format.read(ctx, input, opening, options)
		}
	}
	first, found := firstContent(opening)
	if !found {
		return File{}, errEmpty
	}
	return File{}, fmt.Errorf("line %d: %s does not start a bandwidth file that `replay formats` lists; a table needs the header time,bitrate",
		first.number, text.Excerpt([]byte(first.text)))
}

// Format describes a kind of file that is read.
type Format struct{ Name, Summary string }

// Formats lists them all.
func Formats() []Format {
	formats := []Format{{"parquet", "Columns of time, bitrate and perhaps flow"}}
	for _, format := range textFormats {
		formats = append(formats, format.Format)
	}
	return formats
}

// textFormats are asked in this order.
var textFormats = []struct {
	Format
	recognise func(opening []line, given Units) bool
	read      func(ctx context.Context, input io.Reader, opening []line, options Options) (File, error)
}{
	{Format{"csv", "Delimited text whose header names a time and a rate"}, isTable(true), readAnyTable},
	{Format{"ucc", "University College Cork's 5G and 4G drives"}, isUCC, readUCC},
	{Format{"oboe", "The start and end of each download, in ms and kbit/s"}, isOboe, readOboe},
	{Format{"pensieve", "Two bare columns, of seconds and Mbit/s"}, isTable(false), readAnyTable},
	{Format{"hsdpa", "Norway's HSDPA reports"}, isHSDPA, plainly(readHSDPA)},
	{Format{"sabre", "A JSON array of periods"}, byFirstLine(isSabre), plainly(readSabre)},
	{Format{"ns-2", "The simulator's packet events"}, byFirstLine(isNS2), func(ctx context.Context, input io.Reader, _ []line, options Options) (File, error) {
		return readNS2(ctx, input, options.PacketType)
	}},
	{Format{"mahimahi", "The millisecond of each chance to send a packet"}, byFirstLine(isMahimahi), plainly(readMahimahi)},
}

func byFirstLine(is func(string) bool) func([]line, Units) bool {
	return func(opening []line, _ Units) bool {
		first, found := firstContent(opening)
		return found && is(first.text)
	}
}

func plainly(read func(context.Context, io.Reader) (File, error)) func(context.Context, io.Reader, []line, Options) (File, error) {
	return func(ctx context.Context, input io.Reader, _ []line, _ Options) (File, error) { return read(ctx, input) }
}

func isTable(withHeader bool) func([]line, Units) bool {
	return func(opening []line, _ Units) bool {
		l, found, _ := detectTable(opening)
		return found && withHeader == (l.headerCells != nil)
	}
}

func readAnyTable(ctx context.Context, input io.Reader, opening []line, options Options) (File, error) {
	l, _, err := detectTable(opening)
	if err = cmp.Or(err, checkPensieve(opening, options.Units)); err != nil {
		return File{}, err
	}
	return readTable(ctx, input, l, options.Units)
}
