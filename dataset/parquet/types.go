package parquet

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

// valueType reads the values of a page. Either function is nil if the type has no such form.
type valueType struct {
	name string
	// numbers converts the first len(dst) values, and lists the integers among them that it had to round.
	numbers func(dst []float64, values *encoding.Values) (inexact []int)
	// text appends value i to dst.
	text func(dst []byte, values *encoding.Values, i int) []byte
}

func typeOf(c *pq.Column, element *format.SchemaElement) valueType {
	if c.MaxRepetitionLevel() > 0 {
		return valueType{name: "a list or a map"}
	}
	// The column's type stands in for the annotations of old writers, but omits those that it does not know.
	kind, logical := pq.Kind(element.Type.V), element.LogicalType.Value
	if converted := c.Type().LogicalType(); logical == nil && converted != nil && element.ConvertedType.Valid {
		logical = converted.Value
	}
	var t valueType
	switch logical := logical.(type) {
	case nil:
		t = physicalTypes[kind]
		t.name = kind.String()
		return t
	case *format.StringType, *format.EnumType:
		t = physicalTypes[pq.ByteArray]
	case *format.IntType:
		if t = physicalTypes[kind]; !logical.IsSigned && kind == pq.Int32 {
			t = integerType[uint32]((*encoding.Values).Int32)
		} else if !logical.IsSigned {
			t = integerType[uint64]((*encoding.Values).Int64)
		}
	case *format.DecimalType:
		t = decimalType(kind, int(logical.Scale))
	case *format.Float16Type:
		t = halfType
	case *format.DateType:
		t.text = func(dst []byte, values *encoding.Values, i int) []byte {
			return time.Unix(0, 0).UTC().AddDate(0, 0, int(values.Int32()[i])).AppendFormat(dst, time.DateOnly)
		}
	}
	t.name = logical.String()
	return t
}

var physicalTypes = map[pq.Kind]valueType{
	pq.Boolean: {
		numbers: func(dst []float64, values *encoding.Values) []int {
			for i := range dst {
				dst[i] = float64(bitAt(values, i))
			}
			return nil
		},
		text: func(dst []byte, values *encoding.Values, i int) []byte {
			return strconv.AppendBool(dst, bitAt(values, i) == 1)
		},
	},
	pq.Int32:  integerType[int32]((*encoding.Values).Int32),
	pq.Int64:  integerType[int64]((*encoding.Values).Int64),
	pq.Float:  floatType(32, (*encoding.Values).Float),
	pq.Double: floatType(64, (*encoding.Values).Double),
	pq.ByteArray: {text: func(dst []byte, values *encoding.Values, i int) []byte {
		return append(dst, bytesAt(values, i)...)
	}},
}

func bitAt(values *encoding.Values, i int) byte { return values.Boolean()[i/8] >> (i % 8) & 1 }

func bytesAt(values *encoding.Values, i int) []byte {
	if values.Kind() == encoding.FixedLenByteArray {
		data, size := values.FixedLenByteArray()
		return data[i*size:][:size]
	}
	data, offsets := values.ByteArray()
	return data[offsets[i]:offsets[i+1]]
}

// integerType is for integers that are stored as S, and whose bits mean a V.
func integerType[V int32 | int64 | uint32 | uint64, S int32 | int64](stored func(*encoding.Values) []S) valueType {
	return valueType{
		numbers: func(dst []float64, values *encoding.Values) (inexact []int) {
			for i, v := range stored(values)[:len(dst)] {
				if dst[i] = float64(V(v)); math.Abs(dst[i]) >= maxExact && !isExact(V(v)) {
					inexact = append(inexact, i)
				}
			}
			return inexact
		},
		text: func(dst []byte, values *encoding.Values, i int) []byte {
			v := V(stored(values)[i])
			if v < 0 {
				return strconv.AppendInt(dst, int64(v), 10)
			}
			return strconv.AppendUint(dst, uint64(v), 10)
		},
	}
}

// maxExact bounds the integers of which a float64 holds all.
const maxExact = 1 << 53

// isExact reports whether a float64 holds v, which is not 0.
func isExact[V int32 | int64 | uint32 | uint64](v V) bool {
	size := uint64(v)
	if v < 0 {
		size = -size
	}
	return size>>bits.TrailingZeros64(size) < maxExact
}

func floatType[F float32 | float64](width int, stored func(*encoding.Values) []F) valueType {
	return valueType{
		numbers: func(dst []float64, values *encoding.Values) []int {
			for i, v := range stored(values)[:len(dst)] {
				dst[i] = float64(v)
			}
			return nil
		},
		text: func(dst []byte, values *encoding.Values, i int) []byte {
			return strconv.AppendFloat(dst, float64(stored(values)[i]), 'f', -1, width)
		},
	}
}

var halfType = valueType{
	numbers: func(dst []float64, values *encoding.Values) []int {
		for i := range dst {
			dst[i] = halfAt(values, i)
		}
		return nil
	},
	text: func(dst []byte, values *encoding.Values, i int) []byte {
		return strconv.AppendFloat(dst, halfAt(values, i), 'f', -1, 64)
	},
}

// halfAt decodes the binary16 of IEEE 754: a sign, 5 bits of exponent and 10 of fraction.
func halfAt(values *encoding.Values, i int) float64 {
	h := binary.LittleEndian.Uint16(bytesAt(values, i))
	sign, exponent, fraction := 1-2*float64(h>>15), int(h>>10&31), float64(h&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
