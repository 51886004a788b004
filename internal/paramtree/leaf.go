package paramtree

import (
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numbers"
)

// Layout is the leaves of a Param, in declared order.
type Layout []Leaf

// Start returns the default starting reals.
func (l Layout) Start() []float64 {
	last := l[len(l)-1]
	x := make([]float64, last.Offset+last.Size)
	for _, leaf := range l {
		for i := range leaf.Size {
			x[leaf.Offset+i] = leaf.Start
		}
	}
	return x
}

// Where returns the leaves that are latent, or those that are not.
func (l Layout) Where(latent bool) Layout {
	return slices.DeleteFunc(slices.Clone(l), func(leaf Leaf) bool { return leaf.Latent != latent })
}

// LatentReals marks the reals of the latent leaves.
func (l Layout) LatentReals() []bool {
	last := l[len(l)-1]
	marks := make([]bool, last.Offset+last.Size)
	for _, leaf := range l {
		for i := range leaf.Size {
			marks[leaf.Offset+i] = leaf.Latent
		}
	}
	return marks
}

// Leaf describes one array of a Param's value. Its entries are numbered row-major.
type Leaf struct {
	Path  string // "Sigma", "a.b", "[0]"; empty if the Param is this leaf alone
	Shape []int

	// The leaf is made from reals Offset … Offset+Size−1. The leaves of one
	// custom Param share theirs.
	Offset, Size int
	// Each run of Block reals makes its own equal share of the entries: one
	// scalar, vector or matrix of a batch. It is Size for a custom Param.
	Block int
	// Start is the default starting value of each real.
	Start float64

	Symmetric bool // in the last two axes
	Surface   bool // the log-Jacobian is that of the surface measure
	Custom    bool // nothing is known of the set
	Latent    bool // it is integrated out, not estimated

	// Bounds is nil if every entry is unbounded. Read it through Range.
	Bounds func(entry int) (lower, upper float64)
}

// Len returns the number of entries.
func (l Leaf) Len() int { return numbers.Count(l.Shape) }

// Name returns the name of an entry, such as "Sigma[0,1]". A leaf with no path is called "value".
func (l Leaf) Name(entry int) string {
	if l.Path == "" {
		return "value" + numbers.FormatIndex(l.Shape, entry)
	}
	return l.Path + numbers.FormatIndex(l.Shape, entry)
}

// BlockName names one scalar, vector or matrix of the leaf's batch.
func (l Leaf) BlockName(block int) string {
	axes := 0
	for numbers.Count(l.Shape[:axes]) < l.Size/l.Block || l.Size == l.Len() && l.Block == 1 && axes < len(l.Shape) {
		axes++
	}
	return Leaf{Path: l.Path, Shape: l.Shape[:axes]}.Name(block)
}

// Reals returns the range start … end−1 of the Param's reals on which an entry can depend.
func (l Leaf) Reals(entry int) (start, end int) {
	start = l.Offset + entry/(l.Len()/(l.Size/l.Block))*l.Block
	return start, start + l.Block
}

// Range returns an interval, perhaps infinite, that holds all values of an entry.
func (l Leaf) Range(entry int) (lower, upper float64) {
	if l.Bounds == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return l.Bounds(entry)
}

// Constant reports whether an entry is the same for all reals, as on a correlation matrix's diagonal.
func (l Leaf) Constant(entry int) bool {
	lower, upper := l.Range(entry)
	return lower == upper
}
