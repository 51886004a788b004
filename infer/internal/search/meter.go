package search

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
)

// Further starts have a budget. It counts operations and never time, so that a fit repeats.
const (
	// leastBudget takes about a tenth of a second. Beyond it, further starts may cost budgetFactor times the work before them.
	leastBudget, budgetFactor = 3e8, 2
	// undecidedBudget takes its place while there is no verdict, and so no answer to keep waiting. It takes about a second.
	undecidedBudget = 3e9
	// domainBudget is the number of evaluations that may go into finding any point in the domain.
	domainBudget = 1000
	// overhead is what an evaluation of the smallest model costs, with the search's own work on it.
	overhead = 1e4
	// sparseCost is about that of a sparse Hessian and its factor, in evaluations.
	sparseCost = 10
	// busyInterval is the number of operations between two signs of life.
	busyInterval = 5e8
)

var errBudgetSpent = errors.New("the budget for further starts is spent")

// meter is a function that counts its operations, and fails once they pass the budget.
type meter struct {
	objective.Function
	work float64 // of one evaluation
	busy func()

	spent, budget float64
	// A search is exempt from the budget if the user asked for it, and once it has reached a value below toBeat.
	exempt bool
	toBeat float64
}

func newMeter(f objective.Function, starts Starts) *meter {
	return &meter{Function: f, work: starts.Work, busy: starts.Busy, exempt: true, budget: max(leastBudget, domainBudget*starts.Work)}
}

// begin marks the beginning of a further start.
func (m *meter) begin(toBeat float64, exempt bool) { m.toBeat, m.exempt = toBeat, exempt }

// renew sets the budget from the work so far, and whether that has led to a verdict.
func (m *meter) renew(hasVerdict bool) {
	least := leastBudget
	if !hasVerdict {
		least = undecidedBudget
	}
	m.budget = m.spent + max(least, budgetFactor*m.spent)
}

func (m *meter) charge(operations float64) error {
	earlier := m.spent
	m.spent += overhead + operations
	if m.busy != nil && math.Floor(m.spent/busyInterval) > math.Floor(earlier/busyInterval) {
		m.busy()
	}
	if earlier > m.budget && !m.exempt {
		return errBudgetSpent
	}
	return nil
}

func (m *meter) Gradient(dst, x []float64) (float64, error) {
	if err := m.charge(m.work); err != nil {
		return 0, err
	}
	value, err := m.Function.Gradient(dst, x)
	m.exempt = m.exempt || value < m.toBeat
	return value, err
}

func (m *meter) BoundedGradient(dst, x []float64) (value, rounding float64, err error) {
	if err := m.charge(m.work); err != nil {
		return 0, 0, err
	}
	value, rounding, err = m.Function.BoundedGradient(dst, x)
	m.exempt = m.exempt || value+rounding < m.toBeat
	return value, rounding, err
}

func (m *meter) Hessian(dst *mat.SymDense, x []float64) error {
	n := float64(len(x))
	if err := m.charge(n * (m.work + n*n)); err != nil {
		return err
	}
	return m.Function.Hessian(dst, x)
}

func (m *meter) HessianVec(dst, x, v []float64) error {
	if err := m.charge(2 * m.work); err != nil {
		return err
	}
	return m.Function.HessianVec(dst, x, v)
}

func (m *meter) SparseHessian(x []float64) (*sparse.Symmetric, error) {
	h, err := m.Function.SparseHessian(x)
	if h == nil || err != nil {
		return h, err
	}
	return h, m.charge(sparseCost * m.work)
}
