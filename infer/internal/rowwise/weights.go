package rowwise

import (
	"fmt"
	"math"

	"github.com/paramcook/paramcook/infer/internal/table"
)

// Weights names the columns that weigh the rows. A row counts as Frequency
// observations, each of which has the weight Sampling/Unit. Either name may be empty.
type Weights struct {
	Frequency, Sampling string
	Unit                float64
}

// Any reports whether there are weights.
func (w Weights) Any() bool { return w.Frequency != "" || w.Sampling != "" }

// Weigher gives the weights of a table's rows.
type Weigher struct {
	Weights
	frequency, sampling []float64
}

// On returns the weigher of t.
func (w Weights) On(t *table.Table) (weigher Weigher, err error) {
	weigher.Weights = w
	if w.Frequency != "" {
		if weigher.frequency, err = t.Vector(w.Frequency); err != nil {
			return weigher, fmt.Errorf("Options.FrequencyWeights: %w", err)
		}
	}
	if w.Sampling != "" {
		if weigher.sampling, err = t.Vector(w.Sampling); err != nil {
			return weigher, fmt.Errorf("Options.SamplingWeights: %w", err)
		}
	}
	return weigher, nil
}

// At returns how many observations a row stands for, and the weight of each. Both are 0 if either is.
func (w Weigher) At(row int) (count, weight float64) {
	count, weight = 1, 1
	if w.frequency != nil {
		count = w.frequency[row]
	}
	if w.sampling != nil {
		weight = w.sampling[row] / w.Unit
	}
	if count == 0 || weight == 0 {
		return 0, 0
	}
	return count, weight
}

// Tally sums up weights.
type Tally struct {
	Observations float64 // those with a positive weight
	Weight       float64 // the sum of their weights
}

// Count checks the weights of the first rows and adds them to t. Errors number the rows from first on.
func (w Weigher) Count(t *Tally, rows, first int) error {
	if !w.Any() {
		t.Observations += float64(rows)
		t.Weight += float64(rows)
		return nil
	}
	var weights float64
	for i := range rows {
		if w.frequency != nil && !isCount(w.frequency[i]) {
			return fmt.Errorf("Options.FrequencyWeights: column %q has %v in row %d, want a whole number from 0 to 2^53",
				w.Frequency, w.frequency[i], first+i)
		}
		if w.sampling != nil && !(w.sampling[i] >= 0 && w.sampling[i] <= math.MaxFloat64) {
			return fmt.Errorf("Options.SamplingWeights: column %q has %v in row %d, want a finite number that is not negative",
				w.Sampling, w.sampling[i], first+i)
		}
		count, weight := w.At(i)
		t.Observations += count
		weights += count * weight
	}
	t.Weight += weights
	return nil
}

func isCount(v float64) bool { return v >= 0 && v <= 1<<53 && v == math.Floor(v) }

// Normalized returns w with the unit in which the weights of the tallied observations average 1.
func (w Weights) Normalized(t Tally) (Weights, error) {
	switch {
	case !w.Any():
		return w, nil
	case t.Observations == 0 && w.Sampling == "":
		return w, fmt.Errorf("Options.FrequencyWeights: column %q is 0 in every row, want a positive weight", w.Frequency)
	case t.Observations == 0:
		return w, fmt.Errorf("Options.SamplingWeights: column %q leaves no row with a positive weight", w.Sampling)
	case math.IsInf(t.Weight, 0):
		return w, fmt.Errorf("Options.SamplingWeights: the sum of column %q overflows; divide it by a constant", w.Sampling)
	}
	w.Unit *= t.Weight / t.Observations
	return w, nil
}

// Check checks the weights of the first rows of t, and returns them normalized, with their tally.
func (w Weights) Check(t *table.Table, rows int) (Weights, Tally, error) {
	var tally Tally
	weigher, err := w.On(t)
	if err == nil {
		err = weigher.Count(&tally, rows, 0)
	}
	if err == nil {
		w, err = w.Normalized(tally)
	}
	return w, tally, err
}
