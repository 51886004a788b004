package kernel

// Prefetch asks the processor to fetch a into its cache, and does not wait for it.
func Prefetch(a []float64) {
	if level > pureGo {
		prefetch(first(a), len(a))
	}
}
