package special

// As the size b of a negative binomial distribution grows, its derivatives in b fall as 1/b², but the incomplete
// beta function makes them of terms that fall as 1/b. Here b enters only through corrections to Poisson's terms.

// nearlyPoisson reports whether [nearlyPoissonTails] should be used, for the mean m, the count a and the size b.
func nearlyPoisson[T number[T]](m, a, b T) bool {
	const (
		ratio   = 100 // of the size to the mean and the count; below it, the general method loses two digits at most
		longest = 1e5 // near a mean of this size, the sums take most of maxTerms
	)
	mv, av, bv := m.Value(), a.Value(), b.Value()
	isCount := a.Order() == 0 && av >= 1 && av == float64(int(av))
	inRange := min(mv, av) <= longest || max(mv, av) > 2*min(mv, av)
	return isCount && inRange && b.Order() > 0 && mv > 0 && bv > ratio*max(mv, av) && bv < inf
}

// nearlyPoissonTails returns log P(X ≥ a) and log P(X < a), by adding up the probabilities on the side away from the mean.
func nearlyPoissonTails[T number[T]](m, a, b T) (atLeast, below T) {
	count, sum := a.Value(), b.Add(m)
	change := func(k float64) T { return neg(m).Shift(k).Div(sum) }                 // (b + k)/(b + m) − 1
	rise := func(k float64) T { return change(k - 1).Shift(1).Mul(m).Scale(1 / k) } // P(k)/P(k − 1)

	poisson := neg(deviance(a, m, m.Sub(a), func() T { return log(m) }).Add(stirling(a)).Add(log(a)))
	gammas := apply(func(n int, b float64) float64 { return StirlingStep(n, b, count, 0) }, b)
	d := change(count)
	atCount := poisson.Add(gammas).Add(b.Add(a).Mul(log1pMinus(d))).Add(a.Sub(m).Mul(d))

	term := constant[T](1)
	if m.Value() < count {
		return fromLower(atCount.Add(log1p(series(func(k float64) T {
			term = term.Mul(rise(count + k))
			return term
		}))))
	}
	return fromUpper(atCount.Add(log(series(func(k float64) T {
		if k > count {
			return constant[T](0)
		}
		term = term.Div(rise(count + 1 - k))
		return term
	}))))
}

// zeroCountTails returns log P(X ≥ 1) and log P(X = 0) = −b·log(1 + m/b), for 0 < m/b < ∞.
func zeroCountTails[T number[T]](m, b T) (atLeast, below T) {
	odds := m.Div(b)
	if odds.Value() < 1 {
		return fromUpper(neg(m.Add(b.Mul(log1pMinus(odds)))))
	}
	return fromUpper(neg(b.Mul(log1p(odds))))
}
