package taylor

// second is v + d·ε, where v and d are numbers of order 1, and third is the same over order 2.
type (
	second struct{ v, d first }
	third  struct{ v, d second }
)

func (x second) Add(y second) second        { return second{x.v.Add(y.v), x.d.Add(y.d)} }
func (x second) Sub(y second) second        { return second{x.v.Sub(y.v), x.d.Sub(y.d)} }
func (x second) Mul(y second) second        { return second{x.v.Mul(y.v), x.d.Mul(y.v).Add(x.v.Mul(y.d))} }
func (x second) Scale(c float64) second     { return second{x.v.Scale(c), x.d.Scale(c)} }
func (x second) Shift(c float64) second     { return second{x.v.Shift(c), x.d} }
func (x second) Value() float64             { return x.v.Value() }
func (x second) WithValue(v float64) second { return second{x.v.WithValue(v), x.d} }
func (x second) Negligible(sum second) bool { return x.v.Negligible(sum.v) && x.d.Negligible(sum.d) }

func (x second) Div(y second) second {
	q := x.v.Div(y.v)
	return second{q, x.d.Sub(q.Mul(y.d)).Div(y.v)}
}

func (x second) Compose(f Derivatives) second {
	y := second{v: x.v.Compose(f)}
	if x.d != y.d {
		y.d = x.v.Compose(Derivatives{f[1], f[2], f[3]}).Mul(x.d)
	}
	return y
}

func (x second) Order() int {
	if x.d == (first{}) {
		return x.v.Order()
	}
	return x.v.Order() + 1
}

func (x third) Add(y third) third         { return third{x.v.Add(y.v), x.d.Add(y.d)} }
func (x third) Sub(y third) third         { return third{x.v.Sub(y.v), x.d.Sub(y.d)} }
func (x third) Mul(y third) third         { return third{x.v.Mul(y.v), x.d.Mul(y.v).Add(x.v.Mul(y.d))} }
func (x third) Scale(c float64) third     { return third{x.v.Scale(c), x.d.Scale(c)} }
func (x third) Shift(c float64) third     { return third{x.v.Shift(c), x.d} }
func (x third) Value() float64            { return x.v.Value() }
func (x third) WithValue(v float64) third { return third{x.v.WithValue(v), x.d} }
func (x third) Negligible(sum third) bool { return x.v.Negligible(sum.v) && x.d.Negligible(sum.d) }

func (x third) Div(y third) third {
	q := x.v.Div(y.v)
	return third{q, x.d.Sub(q.Mul(y.d)).Div(y.v)}
}

func (x third) Compose(f Derivatives) third {
	y := third{v: x.v.Compose(f)}
	if x.d != y.d {
		y.d = x.v.Compose(Derivatives{f[1], f[2], f[3]}).Mul(x.d)
	}
	return y
}

func (x third) Order() int {
	if x.d == (second{}) {
		return x.v.Order()
	}
	return x.v.Order() + 1
}
