package special

import (
	"math"

	"github.com/paramcook/paramcook/internal/numeric/taylor"
)

// This file has the distribution functions that are made of Φ.
var (
	// LogBivariateNormalCDF takes x, y and the correlation −1 ≤ ρ ≤ 1.
	LogBivariateNormalCDF = taylor.Define(logBivariateNormal, logBivariateNormal, logBivariateNormal, logBivariateNormal)
	// SkewNormalTails takes z and the shape α, for the density 2·φ(z)·Φ(αz).
	SkewNormalTails = taylor.DefinePair(skewNormalTails, skewNormalTails, skewNormalTails, skewNormalTails)
	// InverseGaussianTails takes x > 0, the mean μ > 0 and the shape λ > 0.
	InverseGaussianTails = taylor.DefinePair(inverseGaussianTails, inverseGaussianTails, inverseGaussianTails, inverseGaussianTails)
)

// farTail is where the differential equations of Φ begin to cancel, and Laplace's continued fraction is quick.
const farTail = 6

func logNormalDensity[T number[T]](x T) T { return x.Scale(-0.5).Mul(x).Shift(-logSqrt2Pi) }

// hazardExcess returns φ(t)/Φ(−t) − t.
func hazardExcess[T number[T]](t T) T {
	if t.Value() > farTail && t.Order() > 0 {
		return fraction(constant[T](0), func(k float64) (T, T) { return constant[T](k), t })
	}
	e := InvMillsExcess(-t.Value())
	hazard := t.Value() + e
	e1 := hazard*e - 1
	e2 := (1+e1)*e + hazard*e1
	return t.Compose(derivatives{e, e1, e2, e2*(e+hazard) + 2*(1+e1)*e1})
}

func logNormalCDF[T number[T]](x T) T {
	v := x.Value()
	l := LogNormalCDF(v)
	switch {
	case x.Order() == 0 || l == 0 || l == -inf:
		return constant[T](l)
	case v < -farTail:
		return logNormalDensity(x).Sub(log(hazardExcess(neg(x)).Sub(x))).WithValue(l)
	}
	m, e := InvMills(v), InvMillsExcess(v)
	return x.Compose(derivatives{l, m, -m * e, m * (e*(e+m) - 1)})
}

// logNormalInterval returns log(Φ(b) − Φ(a)), for a < b and a + b ≤ 0.
func logNormalInterval[T number[T]](a, b T) T {
	if width := b.Sub(a); width.Value()*(1-a.Value()) < 1 {
		relative := mean(shortRule, func(u float64) T { return exp(width.Scale(u).Mul(b.Sub(width.Scale(u / 2)))) })
		return logNormalDensity(b).Add(log(width)).Add(log(relative))
	}
	return logSubExp(logNormalCDF(b), logNormalCDF(a))
}

// logWedge returns log ∫ φ(v)·Φ(c − k·(v − start)) dv over v > start, for c ≤ 0 and k ≥ 0. The second
// derivative of the integrand's logarithm lies between −1 − k² and −1 − 0.6·k², so it is nearly a bell.
func logWedge[T number[T]](start, c, k T) T {
	const newtonSteps = 4 // the peak need not be exact
	from, kv := start.Value(), k.Value()
	shapeAt := func(v float64) (slope, curvature float64) { // of minus the logarithm
		z := c.Value() - kv*(v-from)
		m := InvMills(z)
		return v + kv*m, 1 + kv*kv*m*InvMillsExcess(z)
	}
	peak := from
	slope, curvature := shapeAt(peak)
	for i := 0; i < newtonSteps && (slope < 0 || peak > from); i++ {
		peak = max(from, peak-slope/curvature)
		slope, curvature = shapeAt(peak)
	}
	// The points move with the start, unless it is out of reach.
	before := peak - from
	v, offset := start.WithValue(peak), constant[T](before)
	if before*before*(1+0.6*kv*kv) > 2*fall {
		v = constant[T](peak)
		offset = v.Sub(start)
	}
	z := c.Sub(k.Mul(offset))
	top := logNormalDensity(v).Add(logNormalCDF(z))
	if top.Value() == -inf {
		return constant[T](-inf)
	}
	excess := hazardExcess(neg(z))
	hazard, linear := excess.Sub(z), v.Sub(k.Mul(z))
	if before > 0 && slope*slope > curvature { // the bell is narrower than the rounding of its position
		slope, linear = 0, linear.WithValue(-kv*excess.Value())
	}
	g := func(u float64) T { // the squares in φ and Φ are subtracted on paper
		step := k.Scale(u)
		moved := step.Sub(z)
		squares := linear.Shift(u / 2).Scale(u).Add(step.Mul(step).Scale(0.5))
		return neg(squares.Add(log(hazardExcess(moved).Add(moved).Div(hazard))))
	}
	sum := integral(g, reach(g, slope, curvature, inf))
	if before > 0 {
		back := func(u float64) T { return g(-u) }
		sum = sum.Add(integral(back, reach(back, -slope, curvature, before)))
	}
	return top.Add(log(sum))
}

// plackettRule has an absolute error near 1e-16 for correlations up to 0.9.
var plackettRule = newRule(20)

// quickBivariateNormal returns the probability, from its integral over the correlation, where an absolute error suffices for its logarithm.
func quickBivariateNormal(x, y, rho float64) (p float64, ok bool) {
	if math.Abs(rho) > 0.9 || min(x, y) < -4 || max(x, y) > 8 {
		return 0, false
	}
	angle := math.Asin(rho)
	for _, point := range plackettRule {
		r := math.Sin(angle * point.node)
		p += point.weight * math.Exp((r*x*y-(x*x+y*y)/2)/(1-r*r))
	}
	p = p*angle/(2*math.Pi) + math.Erfc(-x/math.Sqrt2)*math.Erfc(-y/math.Sqrt2)/4
	return p, p > 0.001 && p < 0.995
}

func logBivariateNormal[T number[T]](in args[T]) T {
	x, y, rho := in[0], in[1], in[2]
	if x.Value() > y.Value() {
		x, y = y, x
	}
	r := rho.Value()
	if math.Abs(r) > 1 {
		return constant[T](nan)
	}
	if x.Order()+y.Order()+rho.Order() == 0 {
		if p, ok := quickBivariateNormal(x.Value(), y.Value(), r); ok {
			return constant[T](math.Log(p))
		}
	}
	// Where X ≤ x makes Y ≤ y likely, the derivatives in y and ρ are small, and only the rest of the half plane has their digits.
	if y.Order()+rho.Order() > 0 && y.Value()-r*x.Value() > math.Sqrt(1-r*r) {
		if half, rest := logNormalCDF(x), logQuadrant(x, neg(y), neg(rho)); rest.Value() < half.Value()-math.Ln2 {
			return logSubExp(half, rest)
		}
	}
	return logQuadrant(x, y, rho)
}

func logQuadrant[T number[T]](x, y, rho T) T {
	const beyond = 40 // Φ(−40) underflows
	if x.Value() > y.Value() {
		x, y = y, x
	}
	switch xv, yv := x.Value(), y.Value(); {
	case rho.Value() == 1 || yv >= math.Hypot(min(xv, 0), beyond) || LogNormalCDF(xv) == -inf:
		return logNormalCDF(x)
	case xv+yv > 0: // the opposite quadrant and a strip
		return logAddExp(logQuadrant(neg(x), neg(y), rho), logNormalInterval(neg(y), x))
	case rho.Value() == -1:
		return constant[T](-inf)
	}
	// X and Y are a·U ± b·V, for independent standard normal U and V. The line V = split cuts the quadrant into two wedges.
	a, b := sqrt(rho.Shift(1).Scale(0.5)), sqrt(oneMinus(rho).Scale(0.5))
	split, corner, k := x.Sub(y).Div(b).Scale(0.5), x.Add(y).Div(a).Scale(0.5), b.Div(a)
	return logAddExp(logWedge(split, corner, k), logWedge(neg(split), corner, k))
}

func skewNormalTails[T number[T]](in args[T]) (lower, upper T) {
	z, alpha := in[0], in[1]
	switch {
	case math.IsInf(alpha.Value(), 0):
		return undefined[T]()
	case alpha.Value() < 0:
		upper, lower = skewNormalTails(args[T]{neg(z), neg(alpha)})
		return lower, upper
	case math.IsInf(z.Value(), 0):
		return logNormalCDF(z), logNormalCDF(neg(z))
	case z.Value() <= 0:
		return fromLower(logWedge(neg(z), alpha.Mul(z), alpha).Shift(math.Ln2))
	}
	// Between −z and z the mass is that of the normal distribution.
	mirrored := logWedge(z, neg(alpha.Mul(z)), alpha).Shift(math.Ln2)
	if z.Value() < 0.5 {
		return fromLower(logAddExp(mirrored, logNormalInterval(neg(z), z)))
	}
	return fromUpper(logSubExp(logNormalCDF(neg(z)).Shift(math.Ln2), mirrored))
}

// inverseGaussianTails uses F = φ(p)·(R(−p) + R(q)) and 1 − F = φ(p)·(R(p) − R(q)), where
// R(t) = Φ(−t)/φ(t) is Mills' ratio, and p and q are √(λ/x)·(x ∓ μ)/μ.
func inverseGaussianTails[T number[T]](in args[T]) (lower, upper T) {
	x, mu, lambda := in[0], in[1], in[2]
	if !(x.Value() > 0 && x.Value() < inf && mu.Value() > 0 && lambda.Value() > 0) {
		return undefined[T]()
	}
	root := sqrt(lambda).Div(sqrt(x))
	p, width := root.Mul(x.Div(mu).Shift(-1).WithValue((x.Value()-mu.Value())/mu.Value())), root.Scale(2)
	q := root.Mul(x.Div(mu).Shift(1))
	mills := func(t T) T { return inverse(hazardExcess(t).Add(t)) }
	front := logNormalDensity(p)
	if p.Value() < -0.5 { // then the upper tail is above a third
		return fromLower(front.Add(log(mills(neg(p)).Add(mills(q)))))
	}
	if width.Value() > max(1, p.Value())/4 {
		return fromUpper(front.Add(log(mills(p).Sub(mills(q)))))
	}
	slope := mean(shortRule, func(u float64) T { // −R′, where the difference would cancel
		t := p.Add(width.Scale(u))
		e := hazardExcess(t)
		return e.Div(e.Add(t))
	})
	return fromUpper(front.Add(log(width)).Add(log(slope)))
}
