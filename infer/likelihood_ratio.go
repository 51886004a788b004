package infer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/paramcook/paramcook/internal/numbers"
)

// Test is the result of a test of a hypothesis.
type Test struct {
	Statistic float64 // χ² in large samples, if the hypothesis holds
	DF        int     // its degrees of freedom
	PValue    float64 // its upper tail, accurate down to 1e-300
}

func chiSquared(statistic float64, df int) Test {
	return Test{Statistic: statistic, DF: df, PValue: distuv.ChiSquared{K: float64(df)}.Survival(statistic)}
}

// String returns a line such as "χ² = 7.815, df = 3, p = 0.05".
func (t Test) String() string {
	p := fmt.Sprintf("= %.3g", t.PValue)
	if t.PValue < 1e-300 {
		p = "< 1e-300"
	}
	digits := min(max(4, exponent(t.Statistic)+1), 9)
	return fmt.Sprintf("χ² = %.*g, df = %d, p %s", digits, t.Statistic, t.DF, p)
}

// LikelihoodRatioTest tests a restricted model against that of f, of which it
// must be a special case; Options.Fixed makes one. The statistic is twice the
// difference of the log-likelihoods, so both must keep the same constants. The
// degrees of freedom are the difference in free parameters, less any that the
// data do not identify.
//
// If the restriction puts a parameter on its boundary, as a variance of 0 does,
// the statistic is not χ². For one such parameter the p-value is too large: with
// 1 degree of freedom, by a factor of 2. If it leaves a parameter without effect,
// as dropping a mixture's component does, the p-value is not valid.
//
// It refuses fits that did not converge, have no maximum, or have sampling
// weights; fits to different numbers of rows, or whose columns of one name and
// shape differ; and a restricted fit that is no smaller, or more likely. It
// cannot otherwise tell whether the models are nested.
func (f *Fit) LikelihoodRatioTest(restricted *Fit) (Test, error) {
	if restricted == nil {
		return Test{}, errors.New("infer: the restricted fit is nil")
	}
	full, err := f.dimension()
	if err != nil {
		return Test{}, err
	}
	fewer, err := restricted.dimension()
	if err != nil {
		return Test{}, fmt.Errorf("%w (in the restricted fit)", err)
	}
	if fewer >= full {
		return Test{}, fmt.Errorf("infer: the restricted fit has %s, want fewer than the full fit's %d", plural(fewer, "identified free parameter"), full)
	}
	if err := sameData(f.likelihood, restricted.likelihood); err != nil {
		return Test{}, err
	}
	gain := f.LogLik() - restricted.LogLik()
	if gain < -1e-6-1e-13*math.Abs(f.LogLik()) {
		return Test{}, fmt.Errorf("infer: the restricted fit's log-likelihood is higher by %.3g: the models are not nested, or the full fit is at a local maximum", -gain)
	}
	return chiSquared(2*max(gain, 0), full-fewer), nil
}

// dimension returns the number of parameters that a likelihood-ratio test counts.
func (f *Fit) dimension() (int, error) {
	if err := f.needLikelihood("a likelihood-ratio test"); err != nil {
		return 0, err
	}
	if len(f.ridges) > 0 && len(f.edges) > 0 {
		return 0, fmt.Errorf("%w; the degrees of freedom of a likelihood-ratio test are then unknown", f.err)
	}
	return len(f.free.index) - len(f.ridges), nil
}

// sameData returns an error if two likelihoods are seen to be of different observations.
func sameData(full, restricted *likelihood) error {
	if a, b := full.observations(), restricted.observations(); a != b {
		return fmt.Errorf("infer: the full fit has %.0f observations and the restricted fit %.0f, want the same data", a, b)
	}
	a, err := full.digests()
	if err != nil {
		return err
	}
	b, err := restricted.digests()
	if err != nil {
		return err
	}
	for _, column := range slices.SortedFunc(maps.Keys(a), func(x, y [2]string) int { return slices.Compare(x[:], y[:]) }) {
		if other, ok := b[column]; ok && other != a[column] {
			return fmt.Errorf("infer: column %q differs between the fits, want the same data", column[0])
		}
	}
	return nil
}

// digests returns a hash of each column, by its name and the shape of its rows.
// It is the same for rows in any order, and for repeated rows as for their frequencies.
func (l *likelihood) digests() (map[[2]string]uint64, error) {
	digests := map[[2]string]uint64{}
	if l.rows == 0 {
		return digests, nil
	}
	for b, err := range l.blocks(context.Background(), nil) {
		if err != nil {
			return nil, fmt.Errorf("infer: %w", err)
		}
		for _, c := range b.Data.Columns {
			if c.Name == l.weights.Frequency {
				continue
			}
			var sum uint64
			for i, v := range c.Values {
				if row, entry := c.Position(i); row < len(b.Numbers) {
					count, _ := b.Weigher.At(row)
					sum += uint64(count) * scramble(scramble(math.Float64bits(v+0))+uint64(entry))
				}
			}
			digests[[2]string{c.Name, numbers.FormatShape(c.Shape)}] += sum
		}
	}
	return digests, nil
}

// scramble is the mixing function of the SplitMix64 generator.
func scramble(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
