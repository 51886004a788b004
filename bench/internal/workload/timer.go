package workload

import (
	"math"
	"runtime"
	"slices"
	"strconv"
	"time"
)

// Seconds returns the median time of a warm call of f, over seven batches of at
// least 50 ms, or three if a call takes half a second.
func Seconds(f func() error) (float64, error) {
	batch := func(calls int) (float64, error) {
		start := time.Now()
		for range calls {
			if err := f(); err != nil {
				return 0, err
			}
		}
		return max(time.Since(start).Seconds(), 1e-9) / float64(calls), nil
	}
	if err := f(); err != nil {
		return 0, err
	}
	runtime.GC()
	once, err := batch(1)
	times := make([]float64, 7)
	if once > 0.5 {
		times = times[:3]
	}
	for i := 0; i < len(times) && err == nil; i++ {
		times[i], err = batch(int(math.Ceil(0.05 / once)))
	}
	slices.Sort(times)
	return times[len(times)/2], err
}

// Digits formats a positive number to three significant digits with its unit, and NaN as a dash.
func Digits(v float64, unit string) string {
	if math.IsNaN(v) {
		return "–"
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	text := strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(v)))), 64)
	for i := len(text) - 3; i > 0 && v >= 1000; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text + unit
}
