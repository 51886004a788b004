package kernel

import "math"

// Every path adds the terms of a reduction in the same order:
//
//  1. Whole blocks of lanes terms go to as many partial sums, term i to sum i mod lanes.
//  2. The upper half of the partial sums is added to the lower half until eight are left.
//  3. The remaining terms go to these in blocks of eight, the last padded with zeros.
//  4. The eight are added as a balanced tree of neighbours.
//
// The more results a kernel has, the fewer lanes each needs to keep the processor busy,
// so the dot products of different kernels may differ by rounding. The generator has the same numbers.
const (
	dotLanes    = 32 // also for Sum
	dot4Lanes   = 16
	dot4x4Lanes = 8
)

// Sum returns Σ a[i].
func Sum(a []float64) float64 {
	switch level {
	case avx512:
		return sumAVX512(first(a), len(a))
	case avx2:
		return sumAVX2(first(a), len(a))
	}
	return reduceGo(a, nil, dotLanes)
}

// Dot returns Σ a[i]·b[i].
func Dot(a, b []float64) float64 {
	if len(b) < len(a) {
		panic(shortInput)
	}
	switch level {
	case avx512:
		return dotAVX512(first(a), first(b), len(a))
	case avx2:
		return dotAVX2(first(a), first(b), len(a))
	}
	return reduceGo(a, b, dotLanes)
}

// Dot4 adds the dot product of a and b[j] to acc[j]. It may differ from [Dot] by rounding.
func Dot4(acc *[4]float64, a []float64, b *[4][]float64) {
	if shortest(b) < len(a) {
		panic(shortInput)
	}
	switch level {
	case avx512:
		dot4AVX512(acc, first(a), b, len(a))
	case avx2:
		dot4AVX2(acc, first(a), b, len(a))
	default:
		for j := range b {
			acc[j] += reduceGo(a, b[j], dot4Lanes)
		}
	}
}

// Dot4x4 adds the dot product of a[i] and b[j], over len(a[0]) elements, to acc[4*i+j].
// It may differ from [Dot] by rounding.
func Dot4x4(acc *[16]float64, a, b *[4][]float64) {
	n := len(a[0])
	if shortest(a) < n || shortest(b) < n {
		panic(shortInput)
	}
	switch level {
	case avx512:
		dot4x4AVX512(acc, a, b, n)
	case avx2:
		dot4x4AVX2(acc, a, b, n)
	default:
		for k := range acc {
			acc[k] += reduceGo(a[k/4][:n], b[k%4], dot4x4Lanes)
		}
	}
}

func shortest(a *[4][]float64) int { return min(len(a[0]), len(a[1]), len(a[2]), len(a[3])) }

// reduceGo returns Σ a[i]·b[i], or Σ a[i] if b is nil.
func reduceGo(a, b []float64, lanes int) float64 {
	var sums [dotLanes / 8][8]float64
	whole := len(a) - len(a)%lanes
	for g := range lanes / 8 {
		addBlocks(&sums[g], a[:whole], b, 8*g, lanes)
	}
	for half := lanes / 16; half > 0; half /= 2 {
		for g := range half {
			addBlocks(&sums[g], sums[half+g][:], nil, 0, 8)
		}
	}
	s := &sums[0]
	addBlocks(s, a, b, whole, 8)
	if last := len(a) &^ 7; last < len(a) {
		var x, y [8]float64
		copy(x[:], a[last:])
		if b != nil {
			copy(y[:], b[last:len(a)])
			b = y[:]
		}
		addBlocks(s, x[:], b, 0, 8)
	}
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}

// addBlocks adds to s the whole blocks of eight terms that begin at start, start+stride and so on.
func addBlocks(s *[8]float64, a, b []float64, start, stride int) {
	s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
	for i := start; i+8 <= len(a); i += stride {
		x := (*[8]float64)(a[i:])
		if b == nil {
			s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
			s4, s5, s6, s7 = s4+x[4], s5+x[5], s6+x[6], s7+x[7]
			continue
		}
		y := (*[8]float64)(b[i:])
		s0, s1 = math.FMA(x[0], y[0], s0), math.FMA(x[1], y[1], s1)
		s2, s3 = math.FMA(x[2], y[2], s2), math.FMA(x[3], y[3], s3)
		s4, s5 = math.FMA(x[4], y[4], s4), math.FMA(x[5], y[5], s5)
		s6, s7 = math.FMA(x[6], y[6], s6), math.FMA(x[7], y[7], s7)
	}
	*s = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
}
