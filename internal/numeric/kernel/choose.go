package kernel

// These are the Go forms of the instructions that choose between two numbers.

func choose(condition bool, a, b float64) float64 {
	if condition {
		return a
	}
	return b
}

// larger and smaller return b if either argument is NaN, as VMAXPD and VMINPD do.
func larger(a, b float64) float64  { return choose(a > b, a, b) }
func smaller(a, b float64) float64 { return choose(a < b, a, b) }
