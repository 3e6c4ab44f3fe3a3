package bandwidth

import (
	"bytes"
	"context"
	"errors"
	"fmt"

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
	if layout, found, err := detectTable(opening); found {
		if err != nil {
			return File{}, err
		}
		return readTable(ctx, input, layout, options.Units)
	}
	switch first, found := firstContent(opening); {
	case !found:
		return File{}, errEmpty
	case isSabre(first.text):
		return readSabre(ctx, input)
	case isNS2(first.text):
		return readNS2(ctx, input, options.PacketType)
	case isMahimahi(first.text):
		return readMahimahi(ctx, input)
	default:
		return File{}, fmt.Errorf("line %d: %s does not start a Pensieve, Sabre, Mahimahi or ns-2 bandwidth file; a table needs the header time,bitrate",
			first.number, text.Excerpt([]byte(first.text)))
	}
}
