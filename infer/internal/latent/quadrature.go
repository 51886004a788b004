package latent

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/paramcook/paramcook/internal/numeric/memory"
	"github.com/paramcook/paramcook/internal/numeric/sparse"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Where f is a sum of terms f_b that each have their own few latent reals, each block b is integrated on a grid
// of nodes û_b + R_b·z, for the root R_b of H_b⁻¹ (Liu and Pierce, 1994; Pinheiro and Bates, 1995).
// All blocks take their nodes together, so one node costs one pass over the rows.

const (
	// MaxNodes limits the nodes in one dimension. The weights of more would be below 10⁻⁸⁰.
	MaxNodes = 100
	// maxGrid limits the nodes of a block, each of which costs about two gradients of the joint density.
	maxGrid = 1 << 16
	// negligible is the share of a block's integral below which a node adds nothing to its gradient.
	negligible = vector.Eps / maxGrid
	// unresolved is the spacing of float64 at the mode, in conditional standard deviations, from which the nodes
	// cannot be placed. So narrow a density, as one with a variance at 0 is, takes Laplace's approximation.
	unresolved = 1e-3
)

// Cheap stands for the most nodes that cost some 250 gradients at most, if the blocks are small enough for that.
const Cheap = 0

// cheapNodes has those nodes for blocks of 1, 2, … reals. The last number is too large for any larger block.
var cheapNodes = []int{15, 9, 5, 3, 3, MaxNodes}

// rule is a Gauss–Hermite rule for the blocks of a density.
type rule struct {
	z, logWeights     []float64 // for the standard normal density
	blockOf           []int32
	blocks, dimension int // of the largest block
	grid              int // its nodes
}

func (in *Integral) newRule(ctx context.Context) (*rule, error) {
	joint, r := in.joint.At(ctx, make([]float64, max(1, len(in.others)))), new(rule)
	var err error
	if r.blockOf, r.blocks, err = joint.Blocks(); err != nil {
		return nil, err
	}
	sizes := make([]int, r.blocks)
	for _, b := range r.blockOf {
		sizes[b]++
	}
	r.dimension = slices.Max(sizes)
	if in.Nodes == Cheap {
		in.Nodes = cheapNodes[min(r.dimension, len(cheapNodes))-1]
	}
	grid := math.Pow(float64(in.Nodes), float64(r.dimension))
	if grid > maxGrid {
		var members []int
		for i, largest := 0, int32(slices.Index(sizes, r.dimension)); i < len(r.blockOf); i++ {
			if r.blockOf[i] == largest {
				members = append(members, i)
			}
		}
		return nil, fmt.Errorf("quadrature needs small independent blocks of latent variables, but the density links %d reals, those of %s, "+
			"and %d^%[1]d nodes pass the limit of %[4]d; crossed effects and chains have only Laplace's approximation",
			r.dimension, in.names(members), in.Nodes, maxGrid)
	}
	r.grid = int(math.Round(grid))
	if err := memory.CheckMatrix(ctx, r.grid, r.blocks); err != nil {
		return nil, fmt.Errorf("a grid of %d nodes for each of %d blocks %w", r.grid, r.blocks, err)
	}
	if _, err := joint.BlockTerms(make([]float64, len(in.reals))); err != nil {
		return nil, fmt.Errorf("quadrature needs independent blocks of latent variables, but %w", err)
	}
	r.z, r.logWeights = make([]float64, in.Nodes), make([]float64, in.Nodes)
	quad.Hermite{}.FixedLocations(r.z, r.logWeights, math.Inf(-1), math.Inf(1))
	for k, weight := range r.logWeights {
		r.z[k], r.logWeights[k] = math.Sqrt2*r.z[k], math.Log(weight/math.SqrtPi)
	}
	return r, nil
}

// node returns node k of the grid, and for each dimension d of a block the logarithm of its weight. That is over
// the normal density in the first d coordinates. The weights of the others, which move nothing, add up to 1.
func (r *rule) node(k int) (z, logWeight []float64) {
	z, logWeight = make([]float64, r.dimension), make([]float64, r.dimension+1)
	for a := range z {
		z[a] = r.z[k%len(r.z)]
		logWeight[0] += r.logWeights[k%len(r.z)]
		k /= len(r.z)
	}
	for a, v := range z {
		logWeight[a+1] = logWeight[a] + float64(v*v)/2
	}
	return z, logWeight
}

// grid is the placing of the nodes around a mode.
type grid struct {
	mode       []float64
	columns    [][]float64 // column a of every R_b, side by side; 0 where a block has fewer
	dimensions []int       // of each block; 0 for one that is unresolved
	rounding   float64     // the effect of rounding the nodes
}

func (r *rule) gridAt(m mode) grid {
	g := grid{mode: m.X, dimensions: make([]int, r.blocks)}
	spacings := make([]float64, r.blocks)
	for i, scale := range m.h.Scale() {
		spacings[r.blockOf[i]] += vector.Eps * math.Abs(m.X[i]) * scale
	}
	for range r.dimension {
		g.columns = append(g.columns, make([]float64, len(m.X)))
	}
	for j, i := range m.factor.Kept {
		b := r.blockOf[i]
		g.columns[g.dimensions[b]][j] = 1
		g.dimensions[b]++
	}
	for a, unit := range g.columns {
		g.columns[a] = m.factor.Unwhiten(unit)
	}
	for b, spacing := range spacings {
		if spacing < unresolved {
			g.rounding += spacing
		} else {
			g.dimensions[b] = 0
		}
	}
	return g
}

func (g grid) at(z []float64, blockOf []int32) []float64 {
	u := slices.Clone(g.mode)
	for i, b := range blockOf {
		var move float64
		for a, column := range g.columns[:g.dimensions[b]] {
			move += float64(z[a] * column[i])
		}
		u[i] += move
	}
	return u
}

// correction is what quadrature adds to Laplace's approximation.
type correction struct {
	value, rounding float64
	inU, inTheta    []float64 // its derivatives with H held fixed
	// weights replaces H⁻¹ in the derivative of ½·log det H, to take in the effect of H on the nodes.
	weights *sparse.Symmetric
}

// quadrature returns −Σ_b log Σ_k w_k·exp(f_b(û) − f_b(û + R_b·z_k)), and its derivatives.
func (s *modeSearch) quadrature(m mode) (c correction) {
	r := s.rule
	g := r.gridAt(m)
	var shares [][]float64
	shares, c.value = s.shares(g)
	if !s.OK() {
		return c
	}
	c.rounding = g.rounding
	c.inU, c.inTheta, s.Err = s.f.BlockGradient(m.X, vector.Fill(make([]float64, r.blocks), -1))
	if !s.OK() {
		return c
	}
	moments := make([][]float64, r.dimension) // the means of z[a] times the gradient of f
	for a := range moments {
		moments[a] = make([]float64, len(m.X))
	}
	for k, share := range shares {
		if floats.Norm(share, math.Inf(1)) == 0 {
			continue
		}
		z, _ := r.node(k)
		var inU, inTheta []float64
		inU, inTheta, s.Err = s.f.BlockGradient(g.at(z, r.blockOf), share)
		if !s.OK() {
			return c
		}
		floats.Add(c.inU, inU)
		floats.Add(c.inTheta, inTheta)
		for a, moment := range moments {
			floats.AddScaled(moment, z[a], inU)
		}
	}
	c.weights = r.traceWeights(m, g, moments)
	return c
}

// shares returns the part that each node has in the integral of each block, and the value of the correction.
func (s *modeSearch) shares(g grid) (shares [][]float64, value float64) {
	r := s.rule
	var atMode []float64
	atMode, s.Err = s.f.BlockTerms(g.mode)
	largest, totals := vector.Fill(make([]float64, r.blocks), math.Inf(-1)), make([]float64, r.blocks)
	for k := 0; k < r.grid && s.OK(); k++ {
		z, logWeight := r.node(k)
		var logs []float64
		logs, s.Err = s.f.BlockTerms(g.at(z, r.blockOf))
		for b, term := range logs {
			logs[b] = logWeight[g.dimensions[b]] + (atMode[b] - term)
			largest[b] = max(largest[b], logs[b])
		}
		shares = append(shares, logs)
	}
	for k := 0; k < len(shares) && s.OK(); k++ {
		share := shares[k]
		for b := range share {
			share[b] = math.Exp(share[b] - largest[b])
			totals[b] += share[b]
		}
	}
	for _, share := range shares {
		for b := range share {
			share[b] /= totals[b]
			if share[b] < negligible {
				share[b] = 0
			}
		}
	}
	for b, total := range totals {
		value -= largest[b] + math.Log(total)
	}
	return shares, value
}

// traceWeights returns R·(I − M)·Rᵀ, where M is symmetric with the upper triangle of the mean of Rᵀ·∇f·zᵀ.
// This follows from the derivative of the Cholesky factor, of which R is the inverse transpose.
func (r *rule) traceWeights(m mode, g grid, moments [][]float64) *sparse.Symmetric {
	d := r.dimension
	means := make([]float64, r.blocks*d*d)
	for i, b := range r.blockOf {
		for c := range g.dimensions[b] {
			for a := range c + 1 {
				means[(int(b)*d+a)*d+c] += float64(g.columns[a][i] * moments[c][i])
			}
		}
	}
	return m.h.Like(func(i, j int) (sum float64) {
		mean := means[int(r.blockOf[i])*d*d:]
		for a, left := range g.columns {
			sum += float64(left[i] * left[j])
			for c, right := range g.columns {
				sum -= float64(left[i] * mean[min(a, c)*d+max(a, c)] * right[j])
			}
		}
		return sum
	})
}
