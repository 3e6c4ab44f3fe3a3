package live

import (
	"encoding/binary"
	"fmt"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/numeric"
)

// edition is one state of an object. With the object's target it decides every byte of the body.
type edition struct{ size, version int64 }

const editionFormat = "%d-%d"

func (e edition) String() string { return fmt.Sprintf(editionFormat, e.size, e.version) }

func parseEdition(text string) (e edition, valid bool) {
	_, err := fmt.Sscanf(text, editionFormat, &e.size, &e.version)
	return e, err == nil && e.size >= 0
}

func (e edition) etag() string { return `"` + e.String() + `"` }

// modified is long ago, so that a proxy which guesses lifetimes from it guesses its longest.
func (e edition) modified() time.Time {
	return time.Date(2001, 1, 1, 0, 0, int(e.version), 0, time.UTC)
}

// content is a body that can be made from any offset, so that neither end stores one.
type content uint64

func contentOf(target string, e edition) content {
	return content(numeric.Mix(xxh3.HashStringSeed(target, uint64(e.size)) + uint64(e.version)))
}

const chunkBytes = 32 << 10

// chunk has a word to spare at each end, for a stretch that starts or ends inside one.
type chunk [chunkBytes + 16]byte

var chunks = sync.Pool{New: func() any { return new(chunk) }}

// at makes up to chunkBytes of the body in a chunk.
func (c content) at(offset int64, count int, in *chunk) []byte {
	skipped, word := int(offset%8), uint64(c)+uint64(offset/8)
	for i := 0; i < skipped+count; i, word = i+8, word+1 {
		binary.LittleEndian.PutUint64(in[i:], numeric.Mix(word))
	}
	return in[skipped : skipped+count]
}

// span is the bytes from start up to end.
type span struct{ start, end int64 }

func (s span) length() int64 { return max(0, s.end-s.start) }

func (s span) within(other span) span { return span{max(s.start, other.start), min(s.end, other.end)} }

func (s span) has(offset int64) bool { return s.start <= offset && offset < s.end }
