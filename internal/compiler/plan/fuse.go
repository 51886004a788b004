package plan

import "github.com/paramcook/paramcook/internal/compiler/ir"

// A fused product is not rounded, so it would not cancel against a rounded copy of
// itself, and √(y − min y) could be NaN. A product is therefore left alone if it has
// another use, if it is of data alone and so may also be folded into a constant,
// or if the other term may well equal it.

// product returns the factors of r if it is a product per row that may be fused.
// A single number comes first.
func (e *emitter) product(r ref) (a, b ref, ok bool) {
	a, b, ok = e.match(r, &ir.Mul)
	return a, b, ok && e.perRow(r) && e.uses[r] == 1 && e.varies[r]
}

// mayCancel reports whether one of x and y is a maximum, or if one is taken from
// the other, whether they are both squares or both multiples of one factor.
func (e *emitter) mayCancel(x, y ref, isSum bool) bool {
	if e.terms[x].kind == kindPeak || e.terms[y].kind == kindPeak {
		return true
	}
	a, b, okX := e.match(x, &ir.Mul)
	c, d, okY := e.match(y, &ir.Mul)
	return !isSum && okX && okY && (a == c || b == d || a == b && c == d)
}

// fused returns one instruction for r if it is a product plus or minus another term, or has another form with a kernel of its own.
func (e *emitter) fused(r ref) (instr, bool) {
	if in, ok := e.chain(r); ok {
		return in, true
	} else if in, ok := e.products(r); ok {
		return in, true
	}
	if s, sum, ok := e.match(r, &ir.Div); ok && !e.perRow(s) && e.uses[sum] == 1 { // the derivative of a logarithm
		if t, a, ok := e.match(sum, &ir.Add); ok && !e.perRow(t) {
			return e.with(opNumberDivSum, s, t, a), true
		}
	}
	x, y, isSum := e.match(r, &ir.Add)
	if !isSum {
		x, y, _ = e.match(r, &ir.Sub)
	}
	if e.mayCancel(x, y, isSum) {
		return instr{}, false
	}
	productSign, otherSign := 1.0, 1.0
	a, b, ok := e.product(y)
	other := x
	if ok && !isSum {
		productSign = -1
	} else if !ok {
		if a, b, ok = e.product(x); !ok {
			return instr{}, false
		}
		if other = y; !isSum {
			otherSign = -1
		}
	}
	var op vectorOp
	switch scaled, shifted := !e.perRow(a), !e.perRow(other); {
	case scaled && shifted:
		op = opAffine
	case scaled && otherSign > 0:
		op = opAxpy
	case scaled, shifted && productSign < 0:
		return instr{}, false // there is no such kernel
	case shifted:
		op, productSign = opMulAddNumber, otherSign
	case productSign < 0:
		op = opNegMulAdd
	case otherSign < 0:
		op = opMulSub
	default:
		op = opMulAdd
	}
	if e.perRow(other) {
		e.vector(other) // first, so that a long sum keeps one vector alive, not one per term
	}
	in := e.with(op, a, b, other)
	in.sign = [2]float64{productSign, otherSign}
	return in, true
}

// products returns one instruction for r if it is a sum of two or three products of vectors, as a squared length is.
func (e *emitter) products(r ref) (instr, bool) {
	var operands [6]ref
	for k := 2; k >= 0; k-- {
		rest, last, isSum := e.match(r, &ir.Add)
		if !isSum {
			last = r
		} else if _, _, ok := e.product(last); !ok {
			rest, last = last, rest
		}
		a, b, ok := e.product(last)
		if !ok || !e.perRow(a) || k < 2 && e.uses[r] > 1 || k == 2 && !isSum {
			break
		}
		if operands[2*k], operands[2*k+1] = a, b; !isSum {
			return e.with(opProducts3-vectorOp(k), operands[2*k:]...), true
		}
		r = rest
	}
	return instr{}, false
}

// chain returns one instruction for r if it ends a sum of several scaled vectors, as a matrix product does.
func (e *emitter) chain(r ref) (instr, bool) {
	// Going back from r, the factors fill operands from its end, and rests[k] is the sum without its last k terms.
	var operands [9]ref
	rests, k := [5]ref{r}, 0
	for ; k < 4; k++ {
		x, y, isSum := e.match(rests[k], &ir.Add)
		a, b, ok := e.product(y)
		if !isSum || !ok || e.perRow(a) || !e.perRow(x) || k > 0 && e.uses[rests[k]] > 1 {
			break
		}
		operands[6-2*k], operands[7-2*k], rests[k+1] = a, b, x
	}
	if a, b, ok := e.product(rests[k]); ok && !e.perRow(a) && (k == 1 || k == 2) {
		operands[6-2*k], operands[7-2*k] = a, b
		return e.with(opCombine2+vectorOp(k-1), operands[6-2*k:8]...), true
	}
	op := opAxpy4
	if k < 2 {
		return instr{}, false
	} else if k < 4 {
		op, k = opAxpy2, 2
	}
	operands[8] = rests[k]
	e.vector(rests[k])
	return e.with(op, operands[8-2*k:]...), true
}
