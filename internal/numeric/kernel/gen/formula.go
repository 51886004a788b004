package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A target is a language that formulas are printed in.
type target int

const (
	avx512 target = iota
	avx2
	golang
)

type (
	asm         = build.Context
	instruction func(*asm, ...operand.Op)
)

type kind int

const (
	plain     kind = iota // one instruction
	input                 // an argument of the kernel
	constant              // bits
	shift                 // args[0] shifted by bits
	fusedOp               // ±args[0]·args[1] ± args[2]
	compare               // a condition on args[0] and args[1]
	selection             // args[2] if args[0] and args[1] meet the condition, else args[3]
	variant               // args[target]
)

// A value is a node of a formula: 64 bits that each operation reads as a float or as an integer.
type value struct {
	kind    kind
	args    []*value
	code    string      // the Go expression, with a verb for each argument; the name of an input
	integer bool        // code takes and gives uint64
	bits    uint64      // of a constant, a shift count or a VCMPPD predicate
	asm     instruction // for fusedOp, the form that overwrites a factor
	asm231  instruction // the form that overwrites the addend
	piece   condition   // of a selection that Go makes by a branch
}

const (
	signBit      = 1 << 63
	mantissaBits = 52
)

func num(x float64) *value   { return word(math.Float64bits(x)) }
func word(b uint64) *value   { return &value{kind: constant, bits: b} }
func add(a, b *value) *value { return float((*asm).VADDPD, "%s + %s", a, b) }
func sub(a, b *value) *value { return float((*asm).VSUBPD, "%s - %s", a, b) }
func div(a, b *value) *value { return float((*asm).VDIVPD, "%s / %s", a, b) }
func sqrt(a *value) *value   { return float((*asm).VSQRTPD, "math.Sqrt(%s)", a) }
func neg(a *value) *value    { return float((*asm).VXORPD, "-%[1]s", a, word(signBit)) }
func abs(a *value) *value    { return float((*asm).VANDPD, "math.Abs(%[1]s)", a, word(signBit-1)) }
func negAbs(a *value) *value { return float((*asm).VORPD, "-math.Abs(%[1]s)", a, word(signBit)) }

// mul has a conversion in Go, which keeps the compiler from fusing the product into a later sum.
func mul(a, b *value) *value { return float((*asm).VMULPD, "float64(%s * %s)", a, b) }

// larger and smaller give b if either argument is NaN.
func larger(a, b *value) *value  { return float((*asm).VMAXPD, "larger(%s, %s)", a, b) }
func smaller(a, b *value) *value { return float((*asm).VMINPD, "smaller(%s, %s)", a, b) }

func float(in instruction, code string, args ...*value) *value {
	return &value{asm: in, code: code, args: args}
}

// fma is a·b + c, fms is a·b − c and fnma is c − a·b, each rounded once.
func fma(a, b, c *value) *value {
	return fuse((*asm).VFMADD213PD, (*asm).VFMADD231PD, "math.FMA(%s, %s, %s)", a, b, c)
}

func fms(a, b, c *value) *value {
	return fuse((*asm).VFMSUB213PD, (*asm).VFMSUB231PD, "math.FMA(%s, %s, -%s)", a, b, c)
}

func fnma(a, b, c *value) *value {
	return fuse((*asm).VFNMADD213PD, (*asm).VFNMADD231PD, "math.FMA(-%s, %s, %s)", a, b, c)
}

func fuse(in213, in231 instruction, code string, args ...*value) *value {
	return &value{kind: fusedOp, asm: in213, asm231: in231, code: code, args: args}
}

func addBits(a, b *value) *value { return integer((*asm).VPADDQ, "%s + %s", a, b) }
func subBits(a, b *value) *value { return integer((*asm).VPSUBQ, "%s - %s", a, b) }
func and(a, b *value) *value     { return integer((*asm).VANDPD, "%s & %s", a, b) }
func or(a, b *value) *value      { return integer((*asm).VORPD, "%s | %s", a, b) }
func xor(a, b *value) *value     { return integer((*asm).VXORPD, "%s ^ %s", a, b) }

func integer(in instruction, code string, args ...*value) *value {
	return &value{asm: in, code: code, integer: true, args: args}
}

func shiftLeft(a *value, n uint64) *value {
	return &value{kind: shift, asm: (*asm).VPSLLQ, code: "%s << %d", integer: true, args: []*value{a}, bits: n}
}

func shiftRight(a *value, n uint64) *value {
	return &value{kind: shift, asm: (*asm).VPSRLQ, code: "%s >> %d", integer: true, args: []*value{a}, bits: n}
}

// A condition is a comparison with the meaning of Go's operator.
type condition *value

func equal(a, b *value) condition     { return comparison(0x00, "%s == %s", a, b) }
func notEqual(a, b *value) condition  { return comparison(0x04, "%s != %s", a, b) }
func less(a, b *value) condition      { return comparison(0x11, "%s < %s", a, b) }
func lessEqual(a, b *value) condition { return comparison(0x12, "%s <= %s", a, b) }
func eitherNaN(a, b *value) condition {
	return comparison(0x03, "math.IsNaN(%s) || math.IsNaN(%s)", a, b)
}

func comparison(predicate uint64, code string, args ...*value) condition {
	return &value{kind: compare, bits: predicate, code: code, args: args}
}

// where is a if c holds, else b.
func where(c condition, a, b *value) *value {
	return &value{kind: selection, bits: c.bits, code: "choose(" + c.code + ", %s, %s)", args: []*value{c.args[0], c.args[1], a, b}}
}

// piecewise is where for a condition on the inputs alone. Go branches on it, and computes only the piece that it needs.
func piecewise(c condition, a, b *value) *value {
	v := where(c, a, b)
	v.piece = c
	return v
}

// byTarget lets each target reach the same bits its own way.
func byTarget(forAVX512, forAVX2, forGo *value) *value {
	return &value{kind: variant, args: []*value{forAVX512, forAVX2, forGo}}
}

// polynomial is Σ c[i]·xⁱ, given x and x². Even and odd terms form two chains, which halves the latency.
func polynomial(x, x2 *value, c []float64) *value {
	var chains [2]*value
	for i := len(c) - 1; i >= 0; i-- {
		if chain := &chains[i%2]; *chain == nil {
			*chain = num(c[i])
		} else {
			*chain = fma(*chain, x2, num(c[i]))
		}
	}
	return fma(chains[1], x, chains[0])
}

// A step computes one value from earlier ones.
type step struct {
	*value
	operands []*value // args, with variants resolved
}

// schedule orders the values that root needs on a target, and counts the uses of each.
// Constants are not steps: each use loads its own. taken has the outcomes of the branches that lead here.
func schedule(root *value, t target, taken map[condition]bool) (steps []step, uses map[*value]int) {
	uses = map[*value]int{}
	var visit func(*value) *value
	visit = func(v *value) *value {
		if v.kind == variant {
			return visit(v.args[t])
		} else if holds, ok := taken[v.piece]; ok && holds {
			return visit(v.args[2])
		} else if ok {
			return visit(v.args[3])
		}
		if uses[v]++; uses[v] == 1 && v.kind != constant {
			s := step{value: v}
			for _, arg := range v.args {
				s.operands = append(s.operands, visit(arg))
			}
			steps = append(steps, s)
		}
		return v
	}
	if root = visit(root); root.kind == constant {
		steps = append(steps, step{value: root})
	}
	return steps, uses
}
