package digits

import (
	"math"
	"strconv"
	"strings"
)

// Exponent returns the power of ten of v's first digit, once v is rounded to
// three. It is 0 for 0, NaN and the infinities.
func Exponent(v float64) int {
	_, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', 2, 64), "e")
	n, _ := strconv.Atoi(power)
	return n
}

// Plain writes a number whose precision is unknown.
func Plain(v float64) string { return strconv.FormatFloat(unsigned(v), 'g', 6, 64) }

// To writes values that belong together down to the place of 10^place, or to the
// 15th digit of the largest. They all have an exponent if that is shorter by much.
func To(place int, values ...float64) []string {
	size := 0.0
	for _, v := range values {
		if math.Abs(v) > size && !math.IsInf(v, 0) {
			size = math.Abs(v)
		}
	}
	place = max(place, Exponent(size)-14)
	scientific := 0 < size && size < 1e-4 || size >= 1e7 && place > 2 || size >= 1e15
	texts := make([]string, len(values))
	for i, v := range values {
		switch {
		case !scientific:
			texts[i] = strconv.FormatFloat(v, 'f', max(-place, 0), 64)
		case math.Abs(v) < math.Pow10(place)/2 || v == 0:
			texts[i] = "0"
		default:
			texts[i] = strconv.FormatFloat(v, 'e', max(Exponent(v)-place, 0), 64)
		}
		if strings.Trim(texts[i], "-0.") == "" {
			texts[i] = strings.TrimPrefix(texts[i], "-")
		}
	}
	return texts
}

// unsigned drops the sign of a zero.
func unsigned(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}
