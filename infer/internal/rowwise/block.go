package rowwise

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sort"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
)

// Block holds some rows of data in a table of fixed size, so that one compiled
// program serves blocks of any length. It fills up with rows of weight 0.
type Block struct {
	Data    *table.Table
	Numbers []int // of the rows in use, in the whole of the data
	Weigher Weigher

	weights []float64 // count times weight, by row
	plain   bool      // all of them are 1
}

// NewBlock returns an empty block that takes over the table data, whose rows must be innermost.
func NewBlock(data *table.Table, weights Weights) (*Block, error) {
	weigher, err := weights.On(data)
	return &Block{Data: data, Weigher: weigher, weights: make([]float64, data.Rows)}, err
}

// Take fills b with the listed rows of t.
func (b *Block) Take(t *table.Table, rows []int) {
	b.Data.Take(0, t, rows)
	b.Numbers = append(b.Numbers[:0], rows...)
	b.Seal()
}

// Seal makes b ready for use, once Data and Numbers hold at least one row.
func (b *Block) Seal() {
	used := len(b.Numbers)
	if b.plain = used == b.Data.Rows && !b.Weigher.Any(); b.plain && b.weights[used-1] == 1 {
		return
	}
	for i := range used {
		count, weight := b.Weigher.At(i)
		b.weights[i] = count * weight
	}
	clear(b.weights[used:])
	b.Data.Take(used, b.Data, make([]int, b.Data.Rows-used))
}

// Part returns a new block of the given size with the rows of b from start to end-1.
func (b *Block) Part(size, start, end int) *Block {
	part, _ := NewBlock(b.Data.Blank(size), b.Weigher.Weights)
	part.Take(b.Data, sequence(start, end))
	copy(part.Numbers, b.Numbers[start:end])
	return part
}

func sequence(start, end int) []int {
	rows := make([]int, end-start)
	for i := range rows {
		rows[i] = start + i
	}
	return rows
}

// Blocks is a pass over data. A block is valid until the next is asked for.
type Blocks = iter.Seq2[*Block, error]

// Split returns the rows of t in blocks of a size, in the given order or else their own.
func Split(t *table.Table, weights Weights, size int, order []int) Blocks {
	return func(yield func(*Block, error) bool) {
		b, err := NewBlock(t.Blank(size), weights)
		if err != nil {
			yield(nil, err)
			return
		}
		for start := 0; start < t.Rows; start += size {
			if end := min(start+size, t.Rows); order != nil {
				b.Take(t, order[start:end])
			} else {
				b.Take(t, sequence(start, end))
			}
			if !yield(b, nil) {
				return
			}
		}
	}
}

// Evaluator computes on blocks of one size. Each of its programs is compiled at its first use.
type Evaluator struct {
	likelihood *Likelihood

	plain, weighted, perRow func() (*program.Program, error)
}

// Evaluator returns the evaluator for blocks of a size. The rows must be independent.
func (l *Likelihood) Evaluator(size int) *Evaluator {
	l.mu.Lock()
	defer l.mu.Unlock()
	if e := l.evaluators[size]; e != nil {
		return e
	}
	lazily := func(result func(weight, y *ir.Node) *ir.Node) func() (*program.Program, error) {
		return sync.OnceValues(func() (*program.Program, error) {
			s := l.resize(size)
			weight := s.x.Graph.Input(size)
			inputs := slices.DeleteFunc(s.columns, func(n *ir.Node) bool { return n == nil })
			return program.New(context.Background(), result(weight, s.y), s.x, append(inputs, weight)...)
		})
	}
	if l.evaluators == nil {
		l.evaluators = make(map[int]*Evaluator)
	}
	l.evaluators[size] = &Evaluator{
		likelihood: l,
		plain:      lazily(func(_, y *ir.Node) *ir.Node { return ir.Total(y) }),
		weighted:   lazily(func(weight, y *ir.Node) *ir.Node { return ir.Total(weight.Mul(present(weight, y))) }),
		perRow:     lazily(present),
	}
	return l.evaluators[size]
}

func (e *Evaluator) bind(compiled func() (*program.Program, error), b *Block) (*program.Program, error) {
	p, err := compiled()
	if err != nil {
		return nil, err
	}
	var data [][]float64
	for i, c := range b.Data.Columns {
		if e.likelihood.columns[i] != nil {
			data = append(data, c.Values)
		}
	}
	return p.With(append(data, b.weights)...)
}

// Total returns the weighted total of the rows of b, as a program that reads b in place.
func (e *Evaluator) Total(b *Block) (*program.Program, error) {
	if b.plain {
		return e.bind(e.plain, b)
	}
	return e.bind(e.weighted, b)
}

// Scores stores in each row of dst the gradient at x of that row of b: unweighted, but 0 if its weight is.
func (e *Evaluator) Scores(dst *mat.Dense, b *Block, x []float64) error {
	p, err := e.bind(e.perRow, b)
	if err != nil {
		return err
	}
	return p.Jacobian(dst, x)
}

// firstRow returns the first row of b with which the total of the rows so far is bad.
func (e *Evaluator) firstRow(b *Block, bad func(total *program.Program) bool) int {
	return sort.Search(len(b.Numbers)-1, func(i int) bool {
		total, err := e.Total(b.Part(b.Data.Rows, 0, i+1))
		return err != nil || bad(total)
	})
}

// Locate adds to an error of an evaluation of b at x the row that causes it, with that row's numbers.
func (e *Evaluator) Locate(failure error, b *Block, x []float64) error {
	fails := func(total *program.Program) bool { _, err := total.Eval(x); return err != nil }
	i := e.firstRow(b, fails)
	total, err := e.likelihood.Evaluator(1).Total(b.Part(1, i, i+1))
	if err != nil || !fails(total) {
		return failure
	}
	var values []string
	for k, c := range b.Data.Columns {
		if e.likelihood.columns[k] != nil && c.Width() == 1 {
			values = append(values, fmt.Sprintf(", column %q is %v", c.Name, c.Values[i]))
		}
	}
	_, err = total.Eval(x)
	return fmt.Errorf("in row %d%s: %w", b.Numbers[i], strings.Join(values, ""), err)
}
