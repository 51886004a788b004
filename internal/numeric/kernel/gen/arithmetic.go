package main

var arithmetic = []kernel{
	{name: "Add", params: "a b", doc: "a[i] + b[i]", formula: binary(add)},
	{name: "Sub", params: "a b", doc: "a[i] − b[i]", formula: binary(sub)},
	{name: "Mul", params: "a b", doc: "a[i]·b[i]", formula: binary(mul)},
	{name: "Div", params: "a b", doc: "a[i]/b[i]", formula: binary(div)},
	{name: "Neg", params: "a", doc: "−a[i]", formula: unary(neg)},
	{name: "Abs", params: "a", doc: "|a[i]|", formula: unary(abs)},
	{name: "Sqrt", params: "a", doc: "√a[i]", formula: unary(sqrt)},
}

var comparisons = []kernel{
	{name: "Max", params: "a b", doc: "max(a[i], b[i]), which is NaN if either is", formula: binary(maximum)},
	{name: "Less", params: "a b", doc: "1 if a[i] < b[i], else 0", formula: indicator(less)},
	{name: "LessEqual", params: "a b", doc: "1 if a[i] <= b[i], else 0", formula: indicator(lessEqual)},
	{name: "Equal", params: "a b", doc: "1 if a[i] == b[i], else 0", formula: indicator(equal)},
	{name: "NotEqual", params: "a b", doc: "1 if a[i] != b[i], else 0", formula: indicator(notEqual)},
	{name: "Select", params: "cond a b", doc: "a[i] if cond[i] != 0 (as NaN is), else b[i]", formula: ternary(selectNonzero)},
}

var withScalar = []kernel{
	{name: "Fill", params: "s", doc: "s", formula: unary(func(s *value) *value { return s })},
	{name: "AddScalar", params: "a s", doc: "a[i] + s", formula: binary(add)},
	{name: "MulScalar", params: "a s", doc: "a[i]·s", formula: binary(mul)},
	{name: "DivScalar", params: "a s", doc: "a[i]/s, a true division", formula: binary(div)},
	{name: "ScalarSub", params: "s a", doc: "s − a[i]", formula: binary(sub)},
	{name: "ScalarDivSum", params: "s t a", doc: "s/(t + a[i])", formula: ternary(func(s, t, a *value) *value { return div(s, add(t, a)) })},
	{name: "ScalarDiv", params: "s a", doc: "s/a[i]", formula: binary(div)},
}

var fused = []kernel{
	{name: "MulAdd", params: "a b c", doc: "a[i]·b[i] + c[i], rounded once", formula: ternary(fma)},
	{name: "MulSub", params: "a b c", doc: "a[i]·b[i] − c[i], rounded once", formula: ternary(fms)},
	{name: "NegMulAdd", params: "a b c", doc: "c[i] − a[i]·b[i], rounded once", formula: ternary(fnma)},
	{name: "MulAddScalar", params: "a b s", doc: "a[i]·b[i] + s, rounded once", formula: ternary(fma)},
	{name: "Axpy", params: "s a b", doc: "s·a[i] + b[i], rounded once", formula: ternary(fma)},
	{name: "Affine", params: "s a t", doc: "s·a[i] + t, rounded once", formula: ternary(fma)},
	{name: "AddSize", params: "a b c", doc: "|a[i]|·(|b[i]| + 2⁻⁹¹⁷) + c[i], or c[i] if that product is NaN", formula: ternary(addSize)},
	{name: "Products2", params: "a b c d", doc: "a[i]·b[i] + c[i]·d[i], rounded as Mul and then MulAdd", formula: combine},
	{name: "Products3", params: "a b c d e f", doc: "a[i]·b[i] + c[i]·d[i] + e[i]·f[i], rounded as Mul and then two MulAdd", formula: combine},
	{name: "Axpy2", params: "s a t b c", doc: "c[i] + s·a[i] + t·b[i], rounded as two Axpy in that order", formula: axpy2},
	{name: "Combine2", params: "s a t b", doc: "s·a[i] + t·b[i], rounded as MulScalar and then Axpy", formula: combine},
	{name: "Combine3", params: "s a t b u c", doc: "s·a[i] + t·b[i] + u·c[i], rounded as MulScalar and then two Axpy", formula: combine},
	{name: "Axpy4", params: "s[4] a[4] b", doc: "b[i] + Σ s[j]·a[j][i], rounded as four Axpy in the order of j", formula: axpy4},
}

// maximum is Go's max. The conjunction of both orders puts +0 above −0.
func maximum(a, b *value) *value {
	vector := where(eitherNaN(a, b), add(a, b), and(larger(a, b), larger(b, a)))
	return byTarget(vector, vector, float(nil, "max(%s, %s)", a, b))
}

func indicator(test func(a, b *value) condition) func(...*value) *value {
	return binary(func(a, b *value) *value { return where(test(a, b), num(1), num(0)) })
}

func selectNonzero(cond, a, b *value) *value { return where(notEqual(cond, num(0)), a, b) }

func addSize(a, b, c *value) *value {
	return add(larger(mul(abs(a), add(abs(b), num(0x1p-917))), num(0)), c)
}

func axpy2(in ...*value) *value { return fma(in[2], in[3], fma(in[0], in[1], in[4])) }

// combine adds the products of consecutive pairs.
func combine(in ...*value) *value {
	sum := mul(in[0], in[1])
	for j := 2; j < len(in); j += 2 {
		sum = fma(in[j], in[j+1], sum)
	}
	return sum
}

func axpy4(in ...*value) *value {
	s, a, sum := in[:4], in[4:8], in[8]
	for j := range 4 {
		sum = fma(s[j], a[j], sum)
	}
	return sum
}
