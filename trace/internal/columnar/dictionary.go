package columnar

import (
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/streamreplay/replay/internal/base/flat"
	"github.com/streamreplay/replay/internal/engine/rows"
)

// isWrittenByNumber reports whether a column of names is given their numbers, so that each is hashed once a row
// group and not once a row. The library abandons a dictionary of 1 GiB, and would then need the names themselves.
func isWrittenByNumber(names *rows.Names) bool { return names.TextBytes() < 1<<29 }

// namesNode is a column of strings with a dictionary.
func namesNode(names *rows.Names) parquet.Node {
	if !isWrittenByNumber(names) {
		return parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	}
	return parquet.Encoded(parquet.Leaf(namesType{parquet.String().Type(), names}), &parquet.RLEDictionary)
}

// The library makes a column's buffer from its dictionary's type, and the dictionary from the column's type.
type (
	namesType struct {
		parquet.Type
		names *rows.Names
	}
	indexType struct {
		parquet.Type
		dictionary *namesDictionary
	}
)

func (t namesType) NewDictionary(column, count int, data encoding.Values) parquet.Dictionary {
	return &namesDictionary{Dictionary: t.Type.NewDictionary(column, count, data), names: t.names, places: flat.Make[int32](t.names.Len())}
}

func (t indexType) NewColumnBuffer(column, _ int) parquet.ColumnBuffer {
	return &indexBuffer{ColumnBuffer: t.Type.NewColumnBuffer(column, 0), dictionary: t.dictionary}
}

// namesDictionary knows where it has put each name.
type namesDictionary struct {
	parquet.Dictionary
	names  *rows.Names
	places []int32 // by number: the index plus one
	held   []int32
	name   []byte
	value  [1]parquet.Value
	index  [1]int32
}

func (d *namesDictionary) Type() parquet.Type { return indexType{d.Dictionary.Type(), d} }

func (d *namesDictionary) Reset() {
	for _, number := range d.held {
		d.places[number] = 0
	}
	d.held = d.held[:0]
	d.Dictionary.Reset()
}

func (d *namesDictionary) add(number int32) {
	d.name = d.names.AppendName(d.name[:0], int64(number))
	d.value[0] = parquet.ByteArrayValue(d.name)
	d.Insert(d.index[:], d.value[:])
	d.places[number], d.held = d.index[0]+1, append(d.held, number)
}

// indexBuffer takes the numbers of names, and holds their indexes in the dictionary.
type indexBuffer struct {
	parquet.ColumnBuffer
	dictionary *namesDictionary
	indexes    []int32
}

func (b *indexBuffer) WriteValues(values []parquet.Value) (int, error) {
	places := b.dictionary.places
	for i := range values {
		number := values[i].Int32()
		if places[number] == 0 {
			b.dictionary.add(number)
		}
		b.indexes = append(b.indexes, places[number]-1)
	}
	return len(values), nil
}

func (b *indexBuffer) Len() int    { return len(b.indexes) }
func (b *indexBuffer) Size() int64 { return 4 * int64(len(b.indexes)) }
func (b *indexBuffer) Reset()      { b.indexes = b.indexes[:0] }

func (b *indexBuffer) Page() parquet.Page {
	return b.dictionary.Type().NewPage(b.Column(), len(b.indexes), encoding.Int32Values(b.indexes))
}
