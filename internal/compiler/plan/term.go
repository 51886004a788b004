package plan

import (
	"context"
	"math"

	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// ref names a term. The operands of a term have lower refs than it has.
type ref int32

// absent is the zero that stands for no term at all.
const absent ref = 0

type kind uint16

const (
	kindNumber  kind = iota // the constant with the bits a, b
	kindArray               // arrays[a] is complete
	kindLoad                // entry b of the array a
	kindColumn              // per row i, entry b + i·c of the array a
	kindStrided             // per row, the entry of the array a that layouts[c] leads to from entry b
	kindPick                // per row, the entry of tables[c], in the array a, at the position b
	kindState               // an entry of the state of a recursion, while its step is taken apart
	kindApply               // functions[fn] of a, b and c
	kindSum                 // the sum of a over the rows
	kindDot                 // the sum of a·b over the rows
	kindPeak                // the maximum of a over the rows
)

// term is one number, or one number for each of some rows.
type term struct {
	kind    kind
	fn      uint16
	a, b, c ref
	rows    int32 // 0 for one number
}

// table is a run of entries of an array that rows refer to by position.
type table struct{ offset, stride, length int }

// write puts a term into an array: one entry, or one per row at the given stride.
type write struct {
	value ref
	table
	index ref // if not absent, each row is added to the entry at this position
	rows  int32
}

// array is an array that is stored whole. It is an input, a constant, the
// result of writes, or else the result of its node's kernel.
type array struct {
	node   *ir.Node
	data   []float64 // of a constant
	writes []write
	args   []ref // of the kernel
}

// code is a graph of terms under construction.
type code struct {
	ctx       context.Context // whose end interrupts the planning
	pace      guard.Pace
	terms     []term
	stages    []int32   // the first stage in which each term is known
	depths    []int32   // the longest chain of operations on rows that ends in each term
	deepest   int32     // of those
	varies    []bool    // whether each term depends on an input
	known     hashIndex // of terms
	refs      arena[ref]
	arrays    []array
	tables    []table
	layouts   []layout
	functions []function
	columns   map[ref]ref // the arrays that hold terms for recurrences
	delays    map[delayKey]ref
}

type function struct {
	*ir.Elementwise
	arity int
}

// newCode returns one with room for about so many terms.
func newCode(ctx context.Context, size int) *code {
	size++ // for the absent one
	return &code{
		ctx: ctx, pace: guard.NewPace(ctx),
		terms: make([]term, 1, size), stages: make([]int32, 1, size), depths: make([]int32, 1, size), varies: make([]bool, 1, size),
		known: newHashIndex(size), columns: make(map[ref]ref), delays: make(map[delayKey]ref),
	}
}

// operands returns the terms that t is computed from.
func (c *code) operands(t term) (refs [3]ref, n int) {
	refs = [3]ref{t.a, t.b, t.c}
	switch t.kind {
	case kindApply:
		n = c.functions[t.fn].arity
	case kindDot, kindPick:
		n = 2
	case kindLoad, kindColumn, kindStrided, kindSum, kindPeak:
		n = 1
	}
	return refs, n
}

func (t term) reduces() bool { return t.kind >= kindSum }

// intern returns the ref of t, adding it if it is new.
func (c *code) intern(t term) ref {
	c.poll()
	c.known.reserve(len(c.terms)-1, func(r int32) uint64 {
		c.poll()
		return c.terms[r].hash()
	})
	slot := c.known.slot(t.hash(), func(r int32) bool { return c.terms[r] == t })
	if *slot > 0 {
		return ref(*slot)
	}
	var stage, depth int32
	var varies bool
	refs, n := c.operands(t)
	for _, r := range refs[:n] {
		stage, varies = max(stage, c.stages[r]), varies || c.varies[r]
		depth = max(depth, c.depths[r]+1)
	}
	if t.reduces() {
		stage++
	}
	if t.rows == 0 {
		depth = 0
	}
	c.checkGrowth(depth)
	r := ref(len(c.terms))
	c.terms, c.stages, *slot = append(c.terms, t), append(c.stages, stage), int32(r)
	c.varies, c.depths = append(c.varies, varies), append(c.depths, depth)
	return r
}

// addArray returns the term that stands for a.
func (c *code) addArray(a array) ref {
	r := c.intern(term{kind: kindArray, a: ref(len(c.arrays))})
	c.arrays, c.varies[r] = append(c.arrays, a), !a.node.Static
	for _, arg := range a.args {
		c.stages[r] = max(c.stages[r], c.stages[arg])
	}
	for _, w := range a.writes {
		c.stages[r] = max(c.stages[r], c.writeStage(w)+min(w.rows, 1))
	}
	return r
}

func (c *code) writeStage(w write) int32 { return max(c.stages[w.value], c.stages[w.index]) }

func (c *code) number(v float64) ref {
	bits := math.Float64bits(v)
	return c.intern(term{kind: kindNumber, a: ref(bits >> 32), b: ref(bits)})
}

// constant returns the value of r, if that is known now.
func (c *code) constant(r ref) (float64, bool) {
	t := c.terms[r]
	return math.Float64frombits(uint64(uint32(t.a))<<32 | uint64(uint32(t.b))), t.kind == kindNumber
}

func (c *code) is(r ref, v float64) bool {
	w, ok := c.constant(r)
	return ok && w == v
}

func (c *code) perRow(r ref) bool { return c.terms[r].rows > 0 }

// match returns the first two operands of r if it is an application of e.
func (c *code) match(r ref, e *ir.Elementwise) (a, b ref, ok bool) {
	if t := c.terms[r]; t.kind == kindApply && c.functions[t.fn].Elementwise == e {
		return t.a, t.b, true
	}
	return absent, absent, false
}

func (c *code) function(e *ir.Elementwise, arity int) uint16 {
	for i, f := range c.functions {
		if f.Elementwise == e {
			return uint16(i)
		}
	}
	c.functions = append(c.functions, function{e, arity})
	return uint16(len(c.functions) - 1)
}
