package settings

import (
	"encoding/binary"
	"io"
	"os"
	"regexp"

	"github.com/parquet-go/parquet-go"

	"github.com/streamreplay/replay/trace"
)

// Written is a kind of file that import, export or generate writes.
type Written struct {
	Format    trace.Format
	Bandwidth bool
}

func (w Written) String() string {
	what := " trace"
	if w.Bandwidth {
		what = " bandwidth trace"
	}
	return map[trace.Format]string{trace.Parquet: "a Parquet", trace.CSV: "a CSV", trace.OracleGeneral: "an oracleGeneral"}[w.Format] + what
}

// A CSV bears no mark of its writer, so it goes by our columns, spelling and times.
var (
	requestsCSV = regexp.MustCompile(`^time,object,size(,(offset|length|bitrate|viewing|client_bitrate|title|position|` +
		`max_age|cacheable|fetch_time|edge|client|logged_hit|validator|sets_cookie|ranged|with_headers|coarse_time|size_from_bytes|signal))*\n-?[\d.]+,`)
	bandwidthCSV = regexp.MustCompile(`^time,bitrate(,flow)?\n[\d.]+,`)
)

// Describes reports whether a regular file is of this kind, just as Replay would write it.
func (w Written) Describes(path string) bool {
	head, size := headOf(path)
	switch {
	case w.Format == trace.OracleGeneral:
		return isOracle(head, size)
	case w.Format == trace.CSV && w.Bandwidth:
		return bandwidthCSV.Match(head)
	case w.Format == trace.CSV:
		return requestsCSV.Match(head)
	case w.Bandwidth:
		return hasKey(path, size, "replay.bandwidth.version")
	}
	return hasKey(path, size, "replay.trace.version")
}

// headOf takes a file that cannot be read for an empty one.
func headOf(path string) (head []byte, size int64) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0
	}
	defer file.Close()
	head, _ = io.ReadAll(io.LimitReader(file, 4<<10))
	size, _ = file.Seek(0, io.SeekEnd)
	return head, size
}

// isOracle checks that each record points to a later one in the file, or to none.
func isOracle(head []byte, size int64) bool {
	const recordBytes = 24
	for row := int64(1); len(head) >= recordBytes; row, head = row+1, head[recordBytes:] {
		if next := int64(binary.LittleEndian.Uint64(head[16:])); next != -1 && (next <= row || next > size/recordBytes) {
			return false
		}
	}
	return size > 0 && size%recordBytes == 0
}

func hasKey(path string, size int64, key string) (found bool) {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	defer func() { _ = recover() }() // the library trusts a footer's contents
	if footer, err := parquet.OpenFile(file, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err == nil {
		_, found = footer.Lookup(key)
	}
	return found
}
