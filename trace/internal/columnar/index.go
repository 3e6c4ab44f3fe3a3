package columnar

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// index spares a replay its first pass over the rows. It lies just before the
// Parquet footer, where other readers do not look, as
//
//	body, u64 length of body, u32 CRC of body and footer, indexMagic
//
// A tool that rewrites the file drops it, and one that rewrites only the footer
// leaves it stale, so it never describes other rows.
// The body is a line of JSON, then a varint for each object in each column.
type index struct {
	Summary rows.Summary `json:"summary"`
	Notes   []string     `json:"notes"`
	Edges   []string     `json:"edges,omitempty"`
	// Lengths is the number of entries in each column of objects.
	Lengths [4]int `json:"lengths"`
	objects rows.Objects
	isStale bool
}

const (
	indexMagic        = "RPX1"
	indexTrailerBytes = 8 + 4 + len(indexMagic)
)

func (x *index) columns() [4]*[]int64 {
	return [4]*[]int64{&x.objects.Size, &x.objects.Bitrate, &x.objects.Title, &x.objects.Position}
}

func readBytes(file io.ReaderAt, end, count int64) ([]byte, error) {
	if count < 0 || count > end {
		return nil, io.ErrUnexpectedEOF
	}
	data := flat.Make[byte](int(count))
	_, err := file.ReadAt(data, end-count)
	return data, err
}

// readFooter returns the Parquet footer with the length and magic that follow it.
func readFooter(file io.ReaderAt, size int64) ([]byte, error) {
	tail, err := readBytes(file, size, 8)
	if err != nil {
		return nil, err
	}
	if string(tail[4:]) != magic {
		return nil, errors.New("it has no footer")
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	if length > maxMetadataBytes && length < size {
		return nil, errMetadataSize
	}
	return readBytes(file, size, length+8)
}

// endedFooter adds what follows a footer.
func endedFooter(footer []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...)
}

func checksum(body, footer []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(body), crc32.IEEETable, footer)
}

// writeIndex ends a file with the index and the footer.
func writeIndex(file io.Writer, x index, footer []byte) error {
	for i, column := range x.columns() {
		x.Lengths[i] = len(*column)
	}
	body, err := json.Marshal(x)
	if err != nil {
		return err
	}
	body = append(body, '\n')
	for _, column := range x.columns() {
		for _, value := range *column {
			body = binary.AppendUvarint(body, uint64(value))
		}
	}
	tail := binary.LittleEndian.AppendUint64(body, uint64(len(body)))
	tail = binary.LittleEndian.AppendUint32(tail, checksum(body, footer))
	_, err = file.Write(append(append(tail, indexMagic...), footer...))
	return err
}

var errBadIndex = errors.New("its footer does not match its checksum")

// readIndex returns nil if the file has no index.
func readIndex(file io.ReaderAt, end int64, footer []byte) (*index, error) {
	trailer, err := readBytes(file, end, min(end, int64(indexTrailerBytes)))
	if err != nil || len(trailer) < indexTrailerBytes || string(trailer[12:]) != indexMagic {
		return nil, err
	}
	body, err := readBytes(file, end-int64(indexTrailerBytes), int64(binary.LittleEndian.Uint64(trailer)))
	if err != nil {
		return nil, errBadIndex
	}
	x, err := parseIndex(body)
	if err == nil {
		x.isStale = checksum(body, footer) != binary.LittleEndian.Uint32(trailer[8:])
	}
	return x, err
}

// fits tells a footer that another tool has rewritten from a damaged one: it still has the trace's rows and columns.
func (x *index) fits(file *parquet.File) bool {
	for _, f := range field.Written(rows.NewSet("", x.Summary, x.objects, nil, nil)) {
		leaf, found := file.Schema().Lookup(f.String())
		if !found || leaf.Node.Type().Kind() == parquet.Int32 || leaf.Node.Optional() != isOptional(f) || (meaningOf(leaf.Node.Type()).nanoseconds == 1000) != (f == field.Time) {
			return false
		}
	}
	return file.NumRows() == x.Summary.Rows
}

func parseIndex(body []byte) (*index, error) {
	var x index
	header, body, _ := bytes.Cut(body, []byte("\n"))
	if json.Unmarshal(header, &x) != nil || x.Lengths[0] == 0 || x.Lengths[2] != x.Lengths[3] {
		return nil, errBadIndex
	}
	for i, column := range x.columns() {
		if x.Lengths[i] == 0 {
			continue
		}
		if x.Lengths[i] != x.Lengths[0] || uint(x.Lengths[i]) > uint(len(body)) {
			return nil, errBadIndex
		}
		values := flat.Make[int64](x.Lengths[i])
		for object := range values {
			value, width := binary.Uvarint(body)
			if width <= 0 {
				return nil, errBadIndex
			}
			values[object], body = int64(value), body[width:]
		}
		*column = values
	}
	return &x, nil
}
