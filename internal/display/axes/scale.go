package axes

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/paramcook/paramcook/internal/display/digits"
)

// A Scale places numbers on an axis and chooses its ticks. The zero value is
// linear. One from [Log] is logarithmic in the distance from 0, except next to it.
//
// The ticks of gonum/plot have at most six digits, and its logarithmic scale panics at 0.
type Scale struct {
	// Letters is about how many fit along a horizontal axis; 0 is no limit.
	Letters float64
	// Step is less than the distance between linear ticks.
	Step float64

	unit float64
}

// Log returns a scale on which smallest is at least a decade from 0.
func Log(smallest float64) Scale {
	return Scale{unit: math.Pow10(max(int(math.Floor(math.Log10(smallest)))-1, -300))}
}

func (s Scale) forward(v float64) float64 {
	if s.unit == 0 {
		return v
	}
	return math.Copysign(math.Log10(math.Abs(v)+s.unit)-math.Log10(s.unit), v)
}

func (s Scale) inverse(t float64) float64 {
	if s.unit == 0 {
		return t
	}
	return math.Copysign(min(math.Pow(10, math.Abs(t)+math.Log10(s.unit))-s.unit, 1e3*Largest), t)
}

// Normalize implements plot.Normalizer.
func (s Scale) Normalize(lo, hi, v float64) float64 {
	return (s.forward(v) - s.forward(lo)) / (s.forward(hi) - s.forward(lo))
}

// Cover gives an axis this scale, and a range that holds the finite values with a margin.
// There must be one.
func (s Scale) Cover(axis *plot.Axis, values ...float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !finite(v) })
	lo, hi := s.forward(slices.Min(values)), s.forward(slices.Max(values))
	size := max(-lo, hi)
	margin := max(0.05*(hi-lo), 1e-13*size, 1/Largest)
	if size == 0 {
		margin = 1
	} else if lo == hi {
		margin = max(margin, 0.1*size)
	}
	axis.Scale, axis.Tick.Marker = s, s
	axis.Min, axis.Max = s.inverse(lo-margin), s.inverse(hi+margin)
}

// Ticks implements plot.Ticker. It gives as many as leave room for their labels, up to 8.
func (s Scale) Ticks(lo, hi float64) []plot.Tick {
	span := s.forward(hi) - s.forward(lo)
	if !finite(span) {
		return nil
	}
	var ticks []plot.Tick
	for most := 7.5; most >= 1; most -= 0.5 {
		if s.unit > 0 && span > 1.5 {
			ticks = s.decades(lo, hi, int(math.Ceil(span/most)))
		} else {
			ticks = multiples(lo, hi, max(s.Step, (hi-lo)/most))
		}
		if !s.crowded(lo, hi, ticks) {
			break
		}
	}
	return ticks
}

func (s Scale) crowded(lo, hi float64, ticks []plot.Tick) bool {
	for i := 1; i < len(ticks) && s.Letters > 0; i++ {
		a, b := ticks[i-1], ticks[i]
		if s.Letters*(s.Normalize(lo, hi, b.Value)-s.Normalize(lo, hi, a.Value)) < float64(len(a.Label)+len(b.Label))/2+1.5 {
			return true
		}
	}
	return false
}

// decades returns ticks at 0 and at the powers of ten that are multiples of stride.
func (s Scale) decades(lo, hi float64, stride int) []plot.Tick {
	var ticks []plot.Tick
	if lo <= 0 && 0 <= hi {
		ticks = append(ticks, plot.Tick{Label: "0"})
	}
	for power := -308 / stride * stride; power <= 308; power += stride {
		size := math.Pow10(power)
		if s.forward(size) < 0.85*float64(stride) {
			continue // it would crowd the 0
		}
		label := "1e" + strconv.Itoa(power)
		if -3 <= power && power <= 3 {
			label = digits.Plain(size)
		}
		if lo <= -size && -size <= hi {
			ticks = slices.Insert(ticks, 0, plot.Tick{Value: -size, Label: "-" + label})
		}
		if lo <= size && size <= hi {
			ticks = append(ticks, plot.Tick{Value: size, Label: label})
		}
	}
	return ticks
}

// multiples returns ticks at the least step above least that is 1, 2 or 5 times a power of ten.
func multiples(lo, hi, least float64) []plot.Tick {
	least = max(least, 1e-14*max(-lo, hi), 1e-305)
	if !finite(least) {
		return nil
	}
	place := int(math.Floor(math.Log10(least)))
	step := math.Pow10(place)
	switch {
	case least < 2*step:
		step *= 2
	case least < 5*step:
		step *= 5
	default:
		step, place = 10*step, place+1
	}
	var values []float64
	for k := math.Ceil(lo / step); k*step <= hi; k++ {
		values = append(values, k*step)
	}
	ticks := make([]plot.Tick, len(values))
	for i, label := range digits.To(place, values...) {
		ticks[i] = plot.Tick{Value: values[i], Label: label}
	}
	return ticks
}
