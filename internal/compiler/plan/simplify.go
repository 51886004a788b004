package plan

import (
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// The rules in this file change no result, with two exceptions: a product with
// an absent term is absent even if the other factor is not finite, and a factor
// moved out of a sum is applied once, so the sum must be in range without it.

func (c *code) add(a, b ref) ref { return c.apply(&ir.Add, a, b) }
func (c *code) sub(a, b ref) ref { return c.apply(&ir.Sub, a, b) }
func (c *code) mul(a, b ref) ref { return c.apply(&ir.Mul, a, b) }
func (c *code) div(a, b ref) ref { return c.apply(&ir.Div, a, b) }
func (c *code) neg(a ref) ref    { return c.apply(&ir.Neg, a) }

// apply returns the simplest term for e of args.
func (c *code) apply(e *ir.Elementwise, args ...ref) ref {
	c.poll()
	var in [3]ref
	copy(in[:], args)
	// Commuting operands are ordered, with one number before one per row.
	if a, b := in[0], in[1]; e == &ir.Add || e == &ir.Mul || e == &ir.Equal {
		if c.perRow(a) == c.perRow(b) && a > b || c.perRow(a) && !c.perRow(b) {
			in[0], in[1] = b, a
		}
	}
	if r, ok := c.identity(e, in[0], in[1], in[2]); ok {
		return r
	}
	x, okX := c.constant(in[0])
	y, okY := c.constant(in[1])
	z, okZ := c.constant(in[2])
	if okX && okY && okZ {
		if e.Unbounded() {
			ir.Interrupt(c.ctx.Err())
		}
		return c.number(e.Scalar(x, y, z))
	}
	if r, ok := c.moveSign(e, in[0], in[1]); ok {
		return r
	}
	rows := max(c.terms[in[0]].rows, c.terms[in[1]].rows, c.terms[in[2]].rows)
	return c.intern(term{kind: kindApply, fn: c.function(e, len(args)), a: in[0], b: in[1], c: in[2], rows: rows})
}

// identity handles the operands that make an operation trivial.
func (c *code) identity(e *ir.Elementwise, a, b, other ref) (ref, bool) {
	switch e {
	case &ir.Add:
		if a == b && a != absent {
			return c.mul(c.number(2), a), true
		}
		return b, a == absent
	case &ir.Sub:
		if a == absent {
			return c.neg(b), true
		}
		return a, b == absent
	case &ir.Mul:
		switch {
		case a == absent:
			return absent, true
		case c.is(a, -1):
			return c.neg(b), true
		case c.is(b, -1):
			return c.neg(a), true
		case c.is(b, 1):
			return a, true
		}
		return b, c.is(a, 1)
	case &ir.Div:
		if v, ok := c.constant(b); ok && isPowerOfTwo(v) {
			return c.mul(c.number(1/v), a), true
		}
		return absent, a == absent
	case &ir.Neg:
		return absent, a == absent
	case &ir.Where:
		if v, ok := c.constant(a); ok && v == 0 {
			return other, true
		} else if ok || b == other {
			return b, true
		}
	}
	return absent, false
}

// isPowerOfTwo reports whether ±v is a power of two of modest size, by which multiplication is exact.
func isPowerOfTwo(v float64) bool {
	fraction, exponent := math.Frexp(math.Abs(v))
	return fraction == 0.5 && -16 < exponent && exponent < 16
}

// moveSign absorbs a negation into a sum, a difference or a single number, or
// else moves it outwards, where it may meet one.
func (c *code) moveSign(e *ir.Elementwise, a, b ref) (ref, bool) {
	posA, _, negA := c.match(a, &ir.Neg)
	posB, _, negB := c.match(b, &ir.Neg)
	product := e == &ir.Mul || e == &ir.Div
	switch {
	case e == &ir.Neg && negA:
		return posA, true
	case e == &ir.Neg && c.perRow(a):
		if factor, rest, ok := c.match(a, &ir.Mul); ok && !c.perRow(factor) {
			return c.mul(c.neg(factor), rest), true
		}
	case e == &ir.Add && negB:
		return c.sub(a, posB), true
	case e == &ir.Add && negA:
		return c.sub(b, posA), true
	case e == &ir.Sub && negB:
		return c.add(a, posB), true
	case product && negB && c.perRow(b):
		return c.negated(e, a, posB), true
	case product && negA && c.perRow(a):
		return c.negated(e, posA, b), true
	}
	return absent, false
}

// negated returns minus the product or quotient e of a and b.
func (c *code) negated(e *ir.Elementwise, a, b ref) ref {
	switch {
	case !c.perRow(a):
		return c.apply(e, c.neg(a), b)
	case !c.perRow(b):
		return c.apply(e, a, c.neg(b))
	}
	return c.neg(c.apply(e, a, b))
}

// sum returns the sum of r over the given number of rows.
func (c *code) sum(r ref, rows int) ref {
	if !c.perRow(r) {
		return c.mul(c.number(float64(rows)), r)
	}
	if a, _, ok := c.match(r, &ir.Neg); ok {
		return c.neg(c.sum(a, rows))
	}
	if a, b, ok := c.match(r, &ir.Div); ok && !c.perRow(b) {
		return c.div(c.sum(a, rows), b)
	}
	if a, b, ok := c.match(r, &ir.Mul); ok {
		return c.dot(a, b, rows)
	}
	return c.intern(term{kind: kindSum, a: r})
}

// dot returns the sum of a·b over the given number of rows. Only signs and small
// powers of two leave its factors: any other might be what keeps a·b in range.
func (c *code) dot(a, b ref, rows int) ref {
	for range 2 {
		if !c.perRow(a) {
			if a == absent {
				return absent
			}
			return c.mul(a, c.sum(b, rows))
		}
		if x, _, ok := c.match(a, &ir.Neg); ok {
			return c.neg(c.dot(x, b, rows))
		}
		if factor, x, ok := c.match(a, &ir.Mul); ok {
			if v, ok := c.constant(factor); ok && isPowerOfTwo(v) {
				return c.mul(factor, c.dot(x, b, rows))
			}
		}
		a, b = b, a
	}
	return c.intern(term{kind: kindDot, a: max(a, b), b: min(a, b)})
}

// peak returns the maximum of r over its rows.
func (c *code) peak(r ref) ref {
	if !c.perRow(r) {
		return r
	}
	return c.intern(term{kind: kindPeak, a: r})
}

// window returns the rows of r from start on, as a term with the given number of rows.
func (c *code) window(r ref, start, rows int, done map[ref]ref) ref {
	t := c.terms[r]
	if t.rows == 0 {
		return r
	}
	if w, ok := done[r]; ok {
		return w
	}
	t.rows = int32(rows)
	switch t.kind {
	case kindColumn:
		t.b += ref(start) * t.c
	case kindPick:
		t.b = c.window(t.b, start, rows, done)
	default:
		t.a, t.b, t.c = c.window(t.a, start, rows, done), c.window(t.b, start, rows, done), c.window(t.c, start, rows, done)
	}
	done[r] = c.intern(t)
	return done[r]
}
