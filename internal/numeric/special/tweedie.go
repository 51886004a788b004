package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// A Tweedie variable is the sum of a Poisson number of gamma variables. Its density and tails are series over that number j,
// which are summed outwards from their greatest term, as by Dunn and Smyth (Statistics and Computing 15, 2005).
// Both functions end with the arguments log λ, for the Poisson mean λ, and the shape α of one gamma variable.
var (
	// TweedieAtMean is log(x·f(x)) for the density f, where x is the mean.
	TweedieAtMean = taylor.Define(tweedieAtMean, tweedieAtMean, tweedieAtMean, tweedieAtMean)
	// TweedieTails first takes x/mean ≥ 0. It is NaN where the series centres on a j above mostEvents, except far in a tail,
	// and may be where both λ and α are above 2,500.
	TweedieTails = taylor.DefinePair(tweedieTails, tweedieTails, tweedieTails, tweedieTails)
)

// mostEvents is the greatest j on which a series may centre. Floats still count well beyond it.
const mostEvents = 1e15

func tweedieAtMean[T number[T]](x args[T]) T {
	logEvents, shape := x[0], x[1]
	events := exp(logEvents)
	if !(shape.Value() > 0 && logEvents.Value() > -inf && events.Value() < inf) {
		return constant[T](nan)
	}
	if events.Value() > mostEvents { // the saddle-point approximation errs by about 1/λ
		logWidth := logEvents.Sub(log1p(shape)).Shift(math.Log(2 * math.Pi)).Scale(0.5)
		return logWidth.Sub(logEvents).Sub(stirling(events)).Sub(stirling(shape.Mul(events)))
	}
	// The gamma density of j·α at λ·α has α times the deviance of the Poisson probability of j.
	return logSumAround(events.Value(), shape.Value(), func(j float64) T {
		dev := poissonDeviance(j, events, logEvents)
		return neg(dev.Mul(shape.Shift(1)).Add(stirling(shape.Scale(j)))).Shift(-logFactorialRest(j))
	})
}

func tweedieTails[T number[T]](x args[T]) (lower, upper T) {
	ratio, logEvents, shape := x[0], x[1], x[2]
	events := exp(logEvents)
	scaled := ratio.Mul(events).Mul(shape) // x in units of the gamma variables' scale
	switch {
	case !(shape.Value() > 0 && ratio.Value() >= 0 && events.Value() < inf):
		return undefined[T]()
	case ratio.Value() == 0:
		return fromLower(neg(events))
	case scaled.Value() == inf:
		return fromUpper(constant[T](-inf))
	}
	logScaled := log(ratio).Add(logEvents).Add(log(shape))
	terms := func(j float64) (lower, upper T) {
		weight := neg(poissonDeviance(j, events, logEvents)).Shift(-logFactorialRest(j))
		lower, upper = incompleteGamma(shape.Scale(j), scaled, logScaled)
		return weight.Add(lower), weight.Add(upper)
	}
	// Given X = x, this j is the likeliest. It is so too given the tail from x that leads away from the mean.
	likeliest := events.Value() * math.Pow(ratio.Value(), shape.Value()/(1+shape.Value()))
	if ratio.Value() < 1 {
		positive := logSumAround(likeliest, shape.Value(), func(j float64) T { lower, _ := terms(j); return lower })
		lower = logAddExp(positive, neg(events))
		if lower.Value() < -math.Ln2 {
			return fromLower(lower)
		}
	}
	return fromUpper(logSumAround(max(likeliest, events.Value()), shape.Value(), func(j float64) T { _, upper := terms(j); return upper }))
}

// poissonDeviance returns j·log(j/λ) + λ − j.
func poissonDeviance[T number[T]](j float64, events, logEvents T) T {
	return deviance(constant[T](j), events, events.Shift(-j), func() T { return logEvents })
}

// logFactorialRest returns log j! − j·log j + j.
func logFactorialRest(j float64) float64 { return Stirling(0, j) + math.Log(j) }

// logSumAround returns log Σ exp(logTerm(j)) over j ≥ 1, for terms with one peak near centre, whose variance is at least
// centre/(1 + shape). Across a wide peak it takes only some of the terms, as a trapezoid rule, so the work is bounded.
func logSumAround[T number[T]](centre, shape float64, logTerm func(j float64) T) T {
	const (
		// negligible is how far below the greatest a term ends the sum. e⁻⁵⁰ leaves room for the factors of a third derivative.
		negligible = 50
		// perDeviation is the least number of terms in a standard deviation. The trapezoid rule errs by exp(−2π²·4²).
		perDeviation = 4
		// absorbing is the size of a logarithm to which that of any number of terms adds less than 10⁻¹³ of it.
		absorbing = 1e15
		// mostTerms bounds the work on each side. Only a tail can need so many: up to 80·√(1 + shape).
		mostTerms = 1 << 12
	)
	first := max(1, math.Round(centre))
	top, rest := logTerm(first), constant[T](0) // the sum is exp(top)·(1 + rest)
	switch {
	case !(top.Value() > -absorbing):
		return top
	case first > mostEvents:
		return constant[T](nan)
	}
	stride := max(1, math.Floor(math.Sqrt(centre/(1+shape))/perDeviation))
	for _, step := range []float64{stride, -stride} {
		for k := 1.0; first+k*step >= 1; k++ {
			if k > mostTerms {
				return constant[T](nan)
			}
			term := logTerm(first + k*step)
			if math.IsNaN(term.Value()) {
				return term
			}
			if term.Value() < top.Value()-negligible {
				break
			}
			if term.Value() > top.Value() {
				top, rest = term, rest.Shift(1).Mul(exp(top.Sub(term)))
			} else {
				rest = rest.Add(exp(term.Sub(top)))
			}
		}
	}
	return top.Add(log1p(rest)).Shift(math.Log(stride))
}
