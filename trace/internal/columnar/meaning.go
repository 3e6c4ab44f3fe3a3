package columnar

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/streamreplay/replay/internal/engine/rows"
	"github.com/streamreplay/replay/trace/internal/field"
)

// meaning is what a column's logical type says about its stored values.
type meaning struct {
	unsigned, decimal, uuid, halfFloat, timeOfDay bool
	// nanoseconds is the unit of a timestamp, a date or a time of day, or 0.
	nanoseconds int64
	scale       int32 // of a decimal
}

const dayNanoseconds = 86400e9

func meaningOf(columnType parquet.Type) (m meaning) {
	logical := columnType.LogicalType()
	if columnType.Kind() == parquet.Int96 {
		return meaning{nanoseconds: 1}
	} else if logical == nil {
		return m
	}
	switch annotation := logical.Value.(type) {
	case *format.IntType:
		m.unsigned = !annotation.IsSigned
	case *format.DecimalType:
		m.decimal, m.scale = true, min(max(annotation.Scale, 0), 100)
	case *format.UUIDType:
		m.uuid = true
	case *format.Float16Type:
		m.halfFloat = true
	case *format.DateType:
		m.nanoseconds = dayNanoseconds
	case *format.TimeType:
		m.nanoseconds, m.timeOfDay = annotation.Unit.Value.Duration().Nanoseconds(), true
	case *format.TimestampType:
		m.nanoseconds = annotation.Unit.Value.Duration().Nanoseconds()
	}
	return m
}

func isInteger(value parquet.Value) bool {
	return value.Kind() == parquet.Int32 || value.Kind() == parquet.Int64
}

func (m meaning) integer(value parquet.Value) int64 {
	switch {
	case value.Kind() == parquet.Int64:
		return value.Int64()
	case m.unsigned:
		return int64(value.Uint32())
	}
	return int64(value.Int32())
}

// microseconds reads a time. One that is out of range stays just so, for the builder to refuse.
func (m meaning) microseconds(value parquet.Value) int64 {
	scaled := func(count, unit int64) int64 {
		limit := rows.MaxTime/unit + 1
		return max(-limit, min(limit, count)) * unit
	}
	switch {
	case value.Kind() == parquet.Int96: // nanoseconds of a Julian day
		const julian1970 = 2440588
		parts := value.Int96()
		return scaled(int64(parts[2])-julian1970, dayNanoseconds/1000) + (parts.Int64()+500)/1000
	case m.nanoseconds == 1:
		return m.integer(value)/1000 + m.integer(value)%1000/500
	}
	return scaled(m.integer(value), m.nanoseconds/1000)
}

// appendText appends a value as a CSV export would hold it. Null is no text.
func (m meaning) appendText(text []byte, value parquet.Value) []byte {
	switch kind := value.Kind(); {
	case value.IsNull():
		return text
	case m.decimal:
		return m.appendDecimal(text, value)
	case m.nanoseconds != 0:
		layout := time.RFC3339Nano
		if m.timeOfDay {
			layout = "15:04:05.999999"
		} else if m.nanoseconds == dayNanoseconds {
			layout = time.DateOnly
		}
		return time.UnixMicro(m.microseconds(value)).UTC().AppendFormat(text, layout)
	case m.uuid, m.halfFloat:
		return hex.AppendEncode(append(text, '#'), value.ByteArray())
	case kind == parquet.Boolean:
		return strconv.AppendBool(text, value.Boolean())
	case kind == parquet.Double:
		return strconv.AppendFloat(text, value.Double(), 'f', -1, 64)
	case kind == parquet.Float:
		return strconv.AppendFloat(text, float64(value.Float()), 'f', -1, 64)
	case isInteger(value) && m.unsigned:
		return strconv.AppendUint(text, uint64(m.integer(value)), 10)
	case isInteger(value):
		return strconv.AppendInt(text, m.integer(value), 10)
	}
	return append(text, value.ByteArray()...)
}

func (m meaning) appendDecimal(text []byte, value parquet.Value) []byte {
	const longest = 64 // bytes; no writer goes past 32
	unscaled := new(big.Int)
	if isInteger(value) {
		unscaled.SetInt64(m.integer(value))
	} else if data := value.ByteArray(); len(data) > longest {
		return append(text, "a decimal that is too long"...)
	} else if unscaled.SetBytes(data); len(data) > 0 && data[0] >= 0x80 {
		unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(data))))
	}
	number := new(big.Rat).SetFrac(unscaled, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(m.scale)), nil))
	digits, _ := number.FloatPrec()
	return append(text, number.FloatString(digits)...)
}

func (m meaning) addKey(keys *rows.Keys, value parquet.Value, buffer *[]byte) {
	if !value.IsNull() && isInteger(value) && m == (meaning{}) && m.integer(value) >= 0 {
		keys.AddNumber(uint64(m.integer(value)))
		return
	}
	*buffer = m.appendText((*buffer)[:0], value)
	keys.AddText(*buffer)
}

func (m meaning) number(f field.Field, value parquet.Value, notation *field.Notation, buffer *[]byte) (int64, error) {
	switch kind := value.Kind(); {
	case value.IsNull():
		return rows.Absent, nil
	case m.nanoseconds != 0 && f == field.Time:
		return m.microseconds(value), nil
	case m.nanoseconds != 0, m.uuid, m.halfFloat, kind == parquet.Boolean:
		return 0, fmt.Errorf("%s cannot be read from this type of column; map another with --columns %s=NAME", f, f)
	case kind == parquet.Double:
		return notation.FromFloat(f, value.Double())
	case isInteger(value) && !m.decimal && (!m.unsigned || m.integer(value) >= 0):
		return notation.FromInteger(f, m.integer(value))
	}
	*buffer = m.appendText((*buffer)[:0], value)
	return notation.Parse(f, *buffer)
}
