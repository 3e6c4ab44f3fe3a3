package rows

import (
	"math"
	"strconv"

	"github.com/zeebo/xxh3"
)

// Keys is a column of names as a reader found them. A name that is a plain
// decimal number is kept as that number, so 7 is the same object in every
// format, and 007 is another.
type Keys struct {
	keys []key
	text []byte
}

type key struct {
	code          uint64 // the number, or the hash of the text
	start, length uint32 // of the text; a number has length 0
}

const noKey = math.MaxUint32 // as a start

// AddNumber appends a numeric name.
func (k *Keys) AddNumber(number uint64) { k.keys = append(k.keys, key{code: number}) }

// AddNumbers is AddNumber for several, none negative.
func (k *Keys) AddNumbers(numbers []int64) {
	keys := k.keys
	for _, number := range numbers {
		keys = append(keys, key{code: uint64(number)})
	}
	k.keys = keys
}

// AddText appends a copy of name. An empty name is no name.
func (k *Keys) AddText(name []byte) {
	if len(name) == 0 {
		k.keys = append(k.keys, key{start: noKey})
	} else if number, ok := plainNumber(name); ok {
		k.AddNumber(number)
	} else {
		k.keys = append(k.keys, key{xxh3.Hash(name), uint32(len(k.text)), uint32(len(name))})
		k.text = append(k.text, name...)
	}
}

func (k *Keys) pad(count int) {
	for len(k.keys) < count {
		k.AddText(nil)
	}
}

// Len returns the number of names added.
func (k *Keys) Len() int { return len(k.keys) }

// Reset empties the column and keeps its memory.
func (k *Keys) Reset() { k.keys, k.text = k.keys[:0], k.text[:0] }

// Keep drops every name but those at the given ascending indices.
func (k *Keys) Keep(indices []int) { k.keys = keep(k.keys, indices) }

func keep[T any](values []T, indices []int) []T {
	if len(values) == 0 {
		return values
	}
	for to, from := range indices {
		values[to] = values[from]
	}
	return values[:len(indices)]
}

func (k *Keys) textOf(name key) []byte { return k.text[name.start : name.start+name.length] }

func plainNumber(name []byte) (number uint64, ok bool) {
	const longest = len("18446744073709551615")
	if len(name) > longest || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	for _, c := range name {
		if c-'0' > 9 {
			return 0, false
		}
		number = number*10 + uint64(c-'0')
	}
	if len(name) == longest {
		_, err := strconv.ParseUint(string(name), 10, 64)
		return number, err == nil
	}
	return number, true
}
