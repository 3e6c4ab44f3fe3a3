package columnar

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	maxMetadataBytes = 256 << 20
	maxThriftDepth   = 32
	maxThriftList    = 1 << 20
)

var errMetadataSize = unsupported(fmt.Sprintf("its Parquet metadata is over the limit of %d MiB, or %d entries in a list; it is corrupt, or needs writing as smaller files",
	maxMetadataBytes>>20, maxThriftList))

// The types of Thrift's compact protocol.
const (
	thriftStop = iota
	thriftTrue
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // a map, which Parquet does not use
	thriftStruct
)

// thriftCheck walks a footer or a page header before the Parquet library does. The
// library believes any length and any depth, and dies of them beyond recovery.
type thriftCheck struct {
	input *bufio.Reader
	read  bytes.Buffer
	// path has the numbers of the fields that lead to the present value.
	path     []byte
	isFooter bool
}

// keyValuePaths lead to the keys and values of a footer, and of its column chunks.
var keyValuePaths = []string{"\x05", "\x04\x01\x03\x08"}

// checkedStruct returns the next struct's bytes. A key with no value, which the format allows and the library
// does not, is given an empty one.
func checkedStruct(input *bufio.Reader, isFooter bool) ([]byte, error) {
	check := thriftCheck{input: input, isFooter: isFooter}
	err := check.fields(0)
	return check.read.Bytes(), err
}

func (t *thriftCheck) ReadByte() (byte, error) {
	if t.read.Len() >= maxMetadataBytes {
		return 0, errMetadataSize
	}
	c, err := t.input.ReadByte()
	t.read.WriteByte(c)
	return c, err
}

func (t *thriftCheck) skip(count uint64) error {
	if count > uint64(maxMetadataBytes-t.read.Len()) {
		return errMetadataSize
	}
	_, err := io.CopyN(&t.read, t.input, int64(count))
	return err
}

func (t *thriftCheck) fields(depth int) error {
	for number, count := int64(0), 0; ; count++ {
		header, err := t.ReadByte()
		if err != nil {
			return err
		} else if header == thriftStop {
			if count == 1 && number == 1 && t.isFooter && slices.Contains(keyValuePaths, string(t.path)) {
				t.read.Truncate(t.read.Len() - 1)
				t.read.Write([]byte{1<<4 | thriftBinary, 0, thriftStop})
			}
			return nil
		}
		if number += int64(header >> 4); header>>4 == 0 { // the field's number follows
			number, err = binary.ReadVarint(t)
		}
		if kind := header & 15; err == nil && kind != thriftTrue && kind != thriftFalse {
			t.path = append(t.path, byte(number))
			err = t.value(kind, depth+1)
			t.path = t.path[:len(t.path)-1]
		}
		if err != nil {
			return err
		}
	}
}

func (t *thriftCheck) value(kind byte, depth int) error {
	if depth > maxThriftDepth {
		return errors.New("its metadata is nested too deeply")
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		return t.skip(1)
	case thriftDouble:
		return t.skip(8)
	case thriftI16, thriftI32, thriftI64, thriftBinary:
		number, err := binary.ReadUvarint(t)
		if err == nil && kind == thriftBinary {
			return t.skip(number)
		}
		return err
	case thriftList, thriftSet:
		return t.list(depth)
	case thriftStruct:
		return t.fields(depth)
	}
	return errors.New("its metadata has a value of no known type")
}

func (t *thriftCheck) list(depth int) error {
	header, err := t.ReadByte()
	count := uint64(header >> 4)
	if count == 15 {
		count, err = binary.ReadUvarint(t)
	}
	if count > maxThriftList {
		return errMetadataSize
	}
	for ; count > 0 && err == nil; count-- {
		err = t.value(header&15, depth+1)
	}
	return err
}
