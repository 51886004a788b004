package special

import "math"

// LogCosTanh returns log cos(π/2·tanh(x/2)).
func LogCosTanh(x float64) float64 {
	a := math.Abs(x)
	switch {
	case a < 1:
		s := math.Sin(math.Pi / 2 * math.Tanh(x/2))
		return math.Log1p(-s*s) / 2
	case a > 40:
		return math.Log(math.Pi) - a
	}
	return math.Log(math.Sin(math.Pi / (1 + math.Exp(a)))) // the sine of the complement
}

// logOf is math.Log, made right for subnormals on every platform.
func logOf(x float64) float64 {
	if x < 0x1p-1000 {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}
