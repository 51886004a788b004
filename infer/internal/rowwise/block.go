package rowwise

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sort"
	"strings"

	"github.com/paramcook/paramcook/infer/internal/table"
	"github.com/paramcook/paramcook/internal/compiler/ir"
	"github.com/paramcook/paramcook/internal/compiler/program"
	"github.com/paramcook/paramcook/internal/numeric/guard"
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

// Use makes b ready for use, with the rows that stand at the start of its table.
func (b *Block) Use(rows int) {
	b.Numbers = sequence(0, rows)
	b.Seal()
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
	b.plain = used == b.Data.Rows && !b.Weigher.Any()
	if b.plain && b.weights[used-1] == 1 {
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

// Alone returns the pass over b alone.
func (b *Block) Alone() Blocks { return func(yield func(*Block, error) bool) { yield(b, nil) } }

// Split returns the first rows of t in blocks of a size, in the given order or else their own.
func Split(ctx context.Context, t *table.Table, rows int, weights Weights, size int, order []int) Blocks {
	return func(yield func(*Block, error) bool) {
		b, err := NewBlock(t.Blank(size), weights)
		for start := 0; start < rows && err == nil; start += size {
			end := min(start+size, rows)
			if order != nil {
				b.Take(t, order[start:end])
			} else {
				b.Take(t, sequence(start, end))
			}
			if !yield(b, nil) {
				return
			}
			err = ctx.Err()
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// Grouped returns an order of the rows in which those of one label follow each other.
func Grouped(ctx context.Context, labels []float64) ([]int, error) {
	clusters, count, err := numberClusters(ctx, labels, func(int) bool { return true })
	next := make([]int, count+1) // for each cluster, the place of its next row
	for _, c := range clusters {
		next[c+1]++
	}
	for c := range count {
		next[c+1] += next[c]
	}
	order := make([]int, len(clusters))
	for row, c := range clusters {
		order[next[c]] = row
		next[c]++
	}
	return order, err
}

// numberClusters numbers the labels of the rows that count, as they first appear. The other rows get −1.
func numberClusters(ctx context.Context, labels []float64, counts func(row int) bool) (clusters []int, count int, err error) {
	const checkEvery = 1 << 16 // rows; they take some milliseconds
	numbers := make(map[float64]int)
	for row, label := range labels {
		if row%checkEvery == 0 && ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		number, known := numbers[label]
		if !counts(row) {
			number = -1
		} else if !known {
			number = len(numbers)
			numbers[label] = number
		}
		clusters = append(clusters, number)
	}
	return clusters, len(numbers), nil
}

// output is what a program for blocks computes.
type output int

const (
	plainTotal output = iota
	weightedTotal
	eachRow
)

// blockPrograms are those for blocks of one size, by their output. Each is compiled at its first use.
type blockPrograms [eachRow + 1]guard.Lazy[*program.Program]

// bind returns a program that reads b in place. The rows must be independent, unless they are as many as were traced.
func (l *Likelihood) bind(ctx context.Context, b *Block, result output) (*program.Program, error) {
	size := b.Data.Rows
	programs, _ := l.programs.LoadOrStore(size, new(blockPrograms))
	p, err := programs.(*blockPrograms)[result].Get(ctx, func(ctx context.Context) (*program.Program, error) {
		s := l.resize(size)
		weight := s.x.Graph.Input(size)
		inputs := append(slices.DeleteFunc(s.columns, func(n *ir.Node) bool { return n == nil }), weight)
		switch result {
		case plainTotal:
			return program.NewObjective(ctx, ir.Total(s.y), s.x, inputs...)
		case weightedTotal:
			return program.NewObjective(ctx, ir.Total(weight.Mul(present(weight, s.y))), s.x, inputs...)
		}
		return program.New(ctx, present(weight, s.y), s.x, inputs...)
	})
	if err != nil {
		return nil, err
	}
	var data [][]float64
	for i, c := range b.Data.Columns {
		if l.Uses(i) {
			data = append(data, c.Values)
		}
	}
	return p.WithContext(ctx).With(append(data, b.weights)...)
}

// Total returns the weighted total of the rows of b, as a program that reads b in place.
func (l *Likelihood) Total(ctx context.Context, b *Block) (*program.Program, error) {
	if b.plain {
		return l.bind(ctx, b, plainTotal)
	}
	return l.bind(ctx, b, weightedTotal)
}

// firstRow returns the first row of b with which the total of the rows so far is bad.
func (l *Likelihood) firstRow(ctx context.Context, b *Block, bad func(total *program.Program) bool) int {
	return sort.Search(len(b.Numbers)-1, func(i int) bool {
		total, err := l.Total(ctx, b.Part(b.Data.Rows, 0, i+1))
		return err != nil || bad(total)
	})
}

// locate adds to an error of an evaluation of b at x the row that causes it, with that row's numbers.
func (l *Likelihood) locate(ctx context.Context, failure error, b *Block, x []float64) error {
	if guard.CutShort(ctx, failure) {
		return failure
	}
	i := l.firstRow(ctx, b, func(total *program.Program) bool {
		_, err := total.Eval(x)
		return err != nil
	})
	total, err := l.Total(ctx, b.Part(1, i, i+1))
	if err != nil {
		return failure
	}
	if _, err = total.Eval(x); err == nil {
		return failure
	}
	return fmt.Errorf("%s: %w", describeRow(b.Data, i, b.Numbers[i], l.Uses), err)
}

// describeRow gives the number of row i of t, and its values in the chosen columns that have one number in each row.
func describeRow(t *table.Table, i, number int, chosen func(column int) bool) string {
	var values []string
	for k, c := range t.Columns {
		if chosen(k) && c.Width() == 1 {
			values = append(values, fmt.Sprintf(", column %q is %v", c.Name, c.Values[i]))
		}
	}
	return fmt.Sprintf("in row %d%s", number, strings.Join(values, ""))
}
