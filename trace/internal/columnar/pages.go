package columnar

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	maxPageBytes  = 256 << 20
	maxPageValues = 32 << 20
)

// unsupported is a file that may be sound, but is not read.
type unsupported string

func (u unsupported) Error() string { return string(u) }

// chunkPlace is where a column's pages for one row group lie.
type chunkPlace struct {
	offset, length int64
	codec          format.CompressionCodec
}

// unpackOurselves has the Parquet library decode pages that are already
// decompressed. Left to itself it sets no bound on a page, and lacks the LZ4
// that Hadoop and Spark write.
func (f *File) unpackOurselves() (err error) {
	defer recoverDamage(&err)
	metadata := f.parquet.Metadata()
	f.places = make([][]chunkPlace, len(metadata.RowGroups))
	for g, group := range metadata.RowGroups {
		for c := range group.Columns {
			chunk := &group.Columns[c].MetaData
			place := chunkPlace{chunk.DataPageOffset, chunk.TotalCompressedSize, chunk.Codec}
			if at := chunk.DictionaryPageOffset; at > 0 && (at < place.offset || place.offset == 0) {
				place.offset = at
			}
			f.places[g] = append(f.places[g], place)
			chunk.Codec, chunk.DataPageOffset, chunk.DictionaryPageOffset, chunk.TotalCompressedSize = format.Uncompressed, 0, 0, math.MaxInt64
		}
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), metadata)
	if err == nil {
		stub := append([]byte(magic), endedFooter(footer)...)
		f.parquet, err = openFooter(bytes.NewReader(stub), int64(len(stub)))
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

func (f *File) pages(group, column int) parquet.Pages {
	chunk := f.parquet.RowGroups()[group].ColumnChunks()[column]
	if f.places == nil {
		return chunk.Pages()
	}
	place := f.places[group][column]
	packed := bufio.NewReader(io.NewSectionReader(f.input, place.offset, place.length))
	return chunk.(*parquet.FileColumnChunk).PagesFrom(&unpackedPages{packed: packed, codec: place.codec})
}

// unpackedPages is a column chunk with its pages decompressed. It can only be read in order.
type unpackedPages struct {
	packed           *bufio.Reader
	codec            format.CompressionCodec
	stored, unpacked bytes.Buffer
	header, data     []byte // not yet read
	at               int64
}

func (u *unpackedPages) ReadAt(buffer []byte, offset int64) (int, error) {
	if offset != u.at {
		return 0, errors.New("pages were read out of order")
	}
	if len(u.header)+len(u.data) == 0 {
		if err := u.next(); err != nil {
			return 0, err
		}
	}
	n := copy(buffer, u.header)
	u.header = u.header[n:]
	more := copy(buffer[n:], u.data)
	u.data, u.at = u.data[more:], u.at+int64(n+more)
	return n + more, nil
}

func (u *unpackedPages) next() error {
	var header format.PageHeader
	protocol := new(thrift.CompactProtocol)
	checked, err := checkedStruct(u.packed, false)
	if err == nil {
		err = thrift.Unmarshal(protocol, checked, &header)
	}
	if err != nil {
		return err
	}
	v2 := &header.DataPageHeaderV2.V
	if max(header.CompressedPageSize, header.UncompressedPageSize) > maxPageBytes ||
		max(header.DataPageHeader.V.NumValues, header.DictionaryPageHeader.V.NumValues, v2.NumValues) > maxPageValues {
		return unsupported(fmt.Sprintf("a Parquet page is over the limit of %d MiB or %d values; write the file with smaller pages or row groups", maxPageBytes>>20, maxPageValues))
	}
	u.stored.Reset()
	if _, err := io.CopyN(&u.stored, u.packed, int64(header.CompressedPageSize)); err != nil {
		return err
	}
	u.data = u.stored.Bytes()
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(u.data) {
		return errors.New("a page does not match its checksum")
	}
	levels := int(v2.DefinitionLevelsByteLength + v2.RepetitionLevelsByteLength) // which are never compressed
	if u.codec != format.Uncompressed && len(u.data) > levels && (!v2.IsCompressed.Valid || v2.IsCompressed.V) {
		u.unpacked.Reset()
		u.unpacked.Grow(int(header.UncompressedPageSize))
		page := u.unpacked.AvailableBuffer()[:header.UncompressedPageSize]
		copy(page, u.data[:levels])
		if err := decompress(u.codec, page[levels:len(page):len(page)], u.data[levels:]); err != nil {
			return err
		}
		u.data = page
	}
	header.CompressedPageSize, header.UncompressedPageSize, header.CRC = int32(len(u.data)), int32(len(u.data)), 0
	u.header, err = thrift.Marshal(protocol, &header)
	return err
}
