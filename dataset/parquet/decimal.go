package parquet

import (
	"math"
	"math/big"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
)

const (
	maxScale      = 76 // the digits of a decimal of 256 bits, the widest in use
	maxExactScale = 22 // 10²² is the last power of ten that a float64 holds
)

// decimalType is for integers that stand for themselves over 10^scale. It keeps
// scratch space, and so serves one pass.
func decimalType(kind pq.Kind, scale int) valueType {
	if scale < 0 || scale > maxScale {
		return valueType{}
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	divisor, smallDivisor := new(big.Float).SetInt(power), math.Pow10(scale)
	var unscaled, other big.Int
	var dividend, quotient big.Float
	load := func(values *encoding.Values, i int) {
		switch kind {
		case pq.Int32:
			unscaled.SetInt64(int64(values.Int32()[i]))
		case pq.Int64:
			unscaled.SetInt64(values.Int64()[i])
		default: // in two's complement, the high byte first
			b := bytesAt(values, i)
			if unscaled.SetBytes(b); b[0] >= 0x80 {
				unscaled.Sub(&unscaled, other.Lsh(other.SetInt64(1), uint(8*len(b))))
			}
		}
	}
	return valueType{
		numbers: func(dst []float64, values *encoding.Values) (inexact []int) {
			for i := range dst {
				if load(values, i); unscaled.BitLen() <= 53 && scale <= maxExactScale {
					dst[i] = float64(unscaled.Int64()) / smallDivisor // both are exact, so it is rounded once
					continue
				}
				rounded := quotient.SetPrec(53).Quo(dividend.SetPrec(0).SetInt(&unscaled), divisor).Acc() != big.Exact
				if dst[i], _ = quotient.Float64(); rounded && math.Abs(dst[i]) >= maxExact && other.Rem(&unscaled, power).Sign() == 0 {
					inexact = append(inexact, i)
				}
			}
			return inexact
		},
		text: func(dst []byte, values *encoding.Values, i int) []byte {
			load(values, i)
			return append(dst, new(big.Rat).SetFrac(&unscaled, power).FloatString(scale)...)
		},
	}
}
