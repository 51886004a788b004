// Package sparse holds sparse symmetric matrices, and factorises them by the supernodal
// Cholesky method in an order that keeps the factor sparse. From the factor come solutions,
// and the entries of the inverse on the factor's pattern.
package sparse

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/guard"
)

// Pattern is the places in the lower triangle that a symmetric matrix may fill. It includes the
// diagonal, and is safe for concurrent use. The matrices that share it share the work of ordering it.
type Pattern struct {
	starts []int   // column j is rows[starts[j]:starts[j+1]]
	rows   []int32 // the diagonal comes first in each column

	symbolic guard.Lazy[*symbolic]
	mu       sync.Mutex // guards extended
	extended *Pattern   // the last that Plus has made from it
}

// NewPattern returns the pattern of order n with the given entries, which may repeat and lie in
// either triangle, and the place of each among a matrix's values.
func NewPattern(n int, rows, columns []int32) (p *Pattern, places []int32) {
	p, places, _ = NewPatternContext(context.Background(), n, rows, columns)
	return p, places
}

// NewPatternContext is [NewPattern], but returns the context's error soon after it is done.
func NewPatternContext(ctx context.Context, n int, rows, columns []int32) (p *Pattern, places []int32, err error) {
	next, pace := make([]int32, n+1), guard.NewPace(ctx)
	for k := 0; k < len(rows) && !pace.Stopped(1); k++ {
		next[min(rows[k], columns[k])+1]++
	}
	for j := range n {
		next[j+1] += next[j]
	}
	byColumn := make([]int32, len(rows))
	for k := 0; k < len(rows) && !pace.Stopped(1); k++ {
		j := min(rows[k], columns[k])
		byColumn[next[j]] = int32(k)
		next[j]++
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}

	p, places = &Pattern{starts: make([]int, n+1), rows: make([]int32, 0, len(rows)+n)}, make([]int32, len(rows))
	latest, from := slices.Repeat([]int{-1}, n), int32(0) // the last place of each row
	for j := range n {
		latest[j], p.rows = len(p.rows), append(p.rows, int32(j))
		for _, k := range byColumn[from:next[j]] {
			if pace.Stopped(1) {
				return nil, nil, ctx.Err()
			}
			i := max(rows[k], columns[k])
			if latest[i] < p.starts[j] {
				latest[i], p.rows = len(p.rows), append(p.rows, i)
			}
			places[k] = int32(latest[i])
		}
		from, p.starts[j+1] = next[j], len(p.rows)
	}
	return p, places, nil
}

func (p *Pattern) order() int { return len(p.starts) - 1 }

// place returns that of entry (i, j) among the values, or −1.
func (p *Pattern) place(i, j int) int {
	i, j = max(i, j), min(i, j)
	if k := slices.Index(p.rows[p.starts[j]:p.starts[j+1]], int32(i)); k >= 0 {
		return p.starts[j] + k
	}
	return -1
}

// each calls f with the place, row and column of every entry.
func (p *Pattern) each(f func(k, i, j int)) {
	for j := range p.order() {
		for k := p.starts[j]; k < p.starts[j+1]; k++ {
			f(k, int(p.rows[k]), j)
		}
	}
}

// eachUntil is each, but returns the context's error soon after it is done.
func (p *Pattern) eachUntil(ctx context.Context, f func(k, i, j int)) error {
	pace := guard.NewPace(ctx)
	for j := range p.order() {
		if pace.Stopped(p.starts[j+1] - p.starts[j]) {
			return ctx.Err()
		}
		for k := p.starts[j]; k < p.starts[j+1]; k++ {
			f(k, int(p.rows[k]), j)
		}
	}
	return nil
}

// Blocks returns, for each row, the number of its diagonal block: of the rows that it is linked to, directly
// or through others. The blocks are numbered in the order of their first rows.
func (p *Pattern) Blocks() (blockOf []int32, count int) {
	blockOf = make([]int32, p.order()) // at first, an earlier row of the same block, or the row itself
	for i := range blockOf {
		blockOf[i] = int32(i)
	}
	first := func(i int32) int32 {
		for ; blockOf[i] != i; i = blockOf[i] {
			blockOf[i] = blockOf[blockOf[i]]
		}
		return i
	}
	p.each(func(_, i, j int) {
		a, b := first(int32(i)), first(int32(j))
		blockOf[max(a, b)] = min(a, b)
	})
	for i, earlier := range blockOf {
		if int(earlier) == i {
			blockOf[i], count = int32(count), count+1
		} else {
			blockOf[i] = blockOf[earlier]
		}
	}
	return blockOf, count
}

// Symmetric is a sparse symmetric matrix.
type Symmetric struct {
	// Values has the entries, at the places that NewPattern gave.
	Values []float64

	pattern *Pattern
	index   []int // of its rows among the pattern's; nil if it has them all
}

// Matrix returns a new matrix of zeros.
func (p *Pattern) Matrix() *Symmetric {
	return &Symmetric{Values: make([]float64, len(p.rows)), pattern: p}
}

// MatrixContext is [Pattern.Matrix], in memory that is charged to the budget of ctx.
func (p *Pattern) MatrixContext(ctx context.Context) (*Symmetric, error) {
	values, err := guard.Zeros(ctx, len(p.rows))
	if err != nil {
		return nil, fmt.Errorf("a sparse matrix of %d entries %w", len(p.rows), err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return &Symmetric{Values: values, pattern: p}, nil
}

// Subset returns the principal submatrix with the given rows. It shares its values with a.
func (a *Symmetric) Subset(rows []int) *Symmetric {
	index := make([]int, len(rows))
	for k, i := range rows {
		index[k] = a.inPattern(i)
	}
	return &Symmetric{Values: a.Values, pattern: a.pattern, index: index}
}

func (a *Symmetric) inPattern(i int) int {
	if a.index == nil {
		return i
	}
	return a.index[i]
}

// SymmetricDim returns the number of rows.
func (a *Symmetric) SymmetricDim() int {
	if a.index == nil {
		return a.pattern.order()
	}
	return len(a.index)
}

// Dims returns the numbers of rows and columns.
func (a *Symmetric) Dims() (rows, columns int) { return a.SymmetricDim(), a.SymmetricDim() }

// T returns a.
func (a *Symmetric) T() mat.Matrix { return a }

// At returns an entry. Off the diagonal, it searches a column for it.
func (a *Symmetric) At(i, j int) float64 {
	if k := a.pattern.place(a.inPattern(i), a.inPattern(j)); k >= 0 {
		return a.Values[k]
	}
	return 0
}

// Each calls f with every stored entry of one triangle.
func (a *Symmetric) Each(f func(i, j int, v float64)) {
	if a.index == nil {
		a.pattern.each(func(k, i, j int) { f(i, j, a.Values[k]) })
		return
	}
	own := slices.Repeat([]int{-1}, a.pattern.order())
	for k, i := range a.index {
		own[i] = k
	}
	a.pattern.each(func(k, i, j int) {
		if own[i] >= 0 && own[j] >= 0 {
			f(own[i], own[j], a.Values[k])
		}
	})
}

// Like returns the matrix that has entry(i, j) at each place of a, which is no Subset.
func (a *Symmetric) Like(entry func(i, j int) float64) *Symmetric {
	b := a.pattern.Matrix()
	a.pattern.each(func(k, i, j int) { b.Values[k] = entry(i, j) })
	return b
}

// HalfDiagonal returns the Values with those of the diagonal halved. Their inner product with the Values of B is ½·tr(a·B).
func (a *Symmetric) HalfDiagonal() []float64 {
	values := slices.Clone(a.Values)
	for _, k := range a.pattern.starts[:a.pattern.order()] {
		values[k] /= 2
	}
	return values
}

// Times returns a·v.
func (a *Symmetric) Times(v []float64) []float64 {
	product := make([]float64, len(v))
	a.Each(func(i, j int, entry float64) {
		if product[i] += float64(entry * v[j]); i != j {
			product[j] += float64(entry * v[i])
		}
	})
	return product
}

// Dense returns a as a dense matrix.
func (a *Symmetric) Dense() *mat.SymDense {
	dense := mat.NewSymDense(a.SymmetricDim(), nil)
	a.Each(dense.SetSym)
	return dense
}

// Scale returns the roots of the sizes of the diagonal entries.
func (a *Symmetric) Scale() []float64 {
	scale := make([]float64, a.SymmetricDim())
	for i := range scale {
		scale[i] = math.Sqrt(math.Abs(a.Values[a.pattern.starts[a.inPattern(i)]]))
	}
	return scale
}

// Entry is one entry of a symmetric matrix, and stands for its mirror image too.
type Entry struct {
	Row, Column int
	Value       float64
}

// Plus returns a with a few entries added, on a wider pattern if need be. It may change a.
func (a *Symmetric) Plus(entries []Entry) *Symmetric {
	holds := func(p *Pattern) bool {
		return p != nil && !slices.ContainsFunc(entries, func(e Entry) bool { return p.place(a.inPattern(e.Row), a.inPattern(e.Column)) < 0 })
	}
	sum := a
	if p := a.pattern; !holds(p) {
		p.mu.Lock()
		if !holds(p.extended) {
			var rows, columns []int32
			p.each(func(_, i, j int) { rows, columns = append(rows, int32(i)), append(columns, int32(j)) })
			for _, e := range entries {
				rows, columns = append(rows, int32(a.inPattern(e.Row))), append(columns, int32(a.inPattern(e.Column)))
			}
			p.extended, _ = NewPattern(p.order(), rows, columns)
		}
		sum = p.extended.Matrix()
		p.mu.Unlock()
		sum.index = a.index
		for j := range p.order() { // each column starts with its old entries
			copy(sum.Values[sum.pattern.starts[j]:], a.Values[p.starts[j]:p.starts[j+1]])
		}
	}
	for _, e := range entries {
		sum.Values[sum.pattern.place(a.inPattern(e.Row), a.inPattern(e.Column))] += e.Value
	}
	return sum
}
