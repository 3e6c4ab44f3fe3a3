// Package flat holds large pointer-free arrays: in memory, where it hides the
// latency of indexing them at random, or spooled to disk.
package flat

import "unsafe"

const (
	hugePage = 2 << 20
	line     = 64 // bytes that the processor loads at once
	// Smaller arrays stay in the processor's own caches unaided.
	worthPrefetching = 64 << 10
)

// Make allocates n zero values, on huge pages where the system has them.
func Make[T any](n int) []T {
	values := make([]T, n)
	if bytes := Bytes(values); len(bytes) >= hugePage/8 {
		adviseHugePages(bytes)
	}
	return values
}

// Grow returns values extended with zeros to at least n elements.
func Grow[T any](values []T, n int) []T {
	if n <= cap(values) {
		return values[:max(n, len(values))]
	}
	grown := Make[T](max(n, cap(values)+cap(values)/2))[:n]
	copy(grown, values)
	return grown
}

// Append is append for a large array that nothing else points into.
func Append[T any](values []T, value T) []T {
	if len(values) == cap(values) {
		values = enlarge(values)
	}
	return append(values, value)
}

func enlarge[T any](values []T) []T {
	defer Discard(values)
	return Grow(values, len(values)+1)[:len(values)]
}

// Discard gives the memory of a large array, which must never be used again, back to the system.
// The collector would keep it, although an array that grows cannot use it again.
func Discard[T any](values []T) {
	if bytes := Bytes(values); len(bytes) >= hugePage {
		dropPages(bytes)
	}
}

// Resize returns a buffer of n elements whose contents are undefined.
func Resize[T any](buffer []T, n int) []T {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	return make([]T, n, n+n/8)
}

// Bytes views the memory of values, which must hold no pointers.
func Bytes[T any](values []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(element)))
}

// Prefetcher asks the processor to load elements of some arrays ahead of use.
type Prefetcher struct{ arrays []array }

type array struct {
	base   unsafe.Pointer
	stride uintptr // in bits
}

// Track adds values to the arrays that p loads from.
func Track[T any](p *Prefetcher, values []T) {
	if len(Bytes(values)) >= worthPrefetching {
		p.arrays = append(p.arrays, array{unsafe.Pointer(&values[0]), 8 * unsafe.Sizeof(values[0])})
	}
}

// TrackBits is Track for a set.
func TrackBits(p *Prefetcher, set Bits) {
	if len(Bytes(set)) >= worthPrefetching {
		p.arrays = append(p.arrays, array{unsafe.Pointer(&set[0]), 1})
	}
}

// Prefetch starts loading the given elements of every tracked array. It is
// only a hint, so an index out of range does no harm.
func Prefetch[I ~uint32](p *Prefetcher, indices []I) {
	if len(indices) == 0 {
		return
	}
	for _, a := range p.arrays {
		prefetch(a.base, a.stride, unsafe.Pointer(&indices[0]), len(indices))
	}
}

// PrefetchIn is Prefetch for one array, which may have moved since the last time.
func PrefetchIn[T any, I ~uint32](values []T, indices []I) {
	if len(Bytes(values)) >= worthPrefetching && len(indices) > 0 {
		prefetch(unsafe.Pointer(&values[0]), 8*unsafe.Sizeof(values[0]), unsafe.Pointer(&indices[0]), len(indices))
	}
}

// PrefetchFrom starts loading count elements from one on, which need not exist. The processor does
// that by itself for a quick walk through an array, but loses track of a slow one among other reads.
func PrefetchFrom[T any](values []T, from, count int) {
	if size := unsafe.Sizeof(values[0]); from < len(values) {
		prefetch(unsafe.Pointer(&values[from]), 8*line, unsafe.Pointer(&counting), min(int((uintptr(count)*size+line-1)/line), len(counting)))
	}
}

var counting = [...]uint32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// Bits is a set of small integers.
type Bits []uint64

// NewBits returns an empty set that can hold 0 to n-1.
func NewBits(n int) Bits { return Make[uint64]((n + 63) / 64) }

// Has reports whether i is in the set.
func (b Bits) Has(i uint32) bool { return b[i>>6]&(1<<(i&63)) != 0 }

// Set adds i.
func (b Bits) Set(i uint32) { b[i>>6] |= 1 << (i & 63) }

// SetRange adds the numbers from first up to, but without, end.
func (b Bits) SetRange(first, end int) {
	for ; first < end; first = (first | 63) + 1 {
		b[first>>6] |= ^uint64(0) >> (64 - min(end-first, 64)) << (first & 63)
	}
}

// Clear removes i.
func (b Bits) Clear(i uint32) { b[i>>6] &^= 1 << (i & 63) }
