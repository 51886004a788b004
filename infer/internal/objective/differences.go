package objective

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Neighbourhood is a function near one point.
type Neighbourhood struct {
	Ctx    context.Context
	Origin Point
	At     func(x []float64) (Point, error)
	// Kinds are those of the reals. If it is nil, they are locations.
	Kinds []Kind
}

// longest returns the longest step along a direction. It moves no scale or bounded real by more than 0.05, or 1% of the real.
// Their maps bend over a distance of about 1, and deep in a tail the function is too level to show that a step is too long.
func (near Neighbourhood) longest(direction []float64) float64 {
	const absolute, relative = 0.05, 0.01
	step := math.Inf(1)
	for i, kind := range near.Kinds {
		if kind != Location {
			step = min(step, max(absolute, relative*math.Abs(near.Origin.X[i]))/math.Abs(direction[i]))
		}
	}
	return step
}

// Differences gives second derivatives from an exact gradient. Its steps are measured in standard errors and
// follow directions that are nearly conjugate, so neither units nor correlations of the reals cost it digits.
// It learns both from each Hessian for the next. The zero value is ready to use, and a copy is independent.
type Differences struct {
	hessian *mat.SymDense // the last
	x       []float64     // where that was
	secants []secant      // what it was made from
}

// secant is a step from the origin along a direction.
type secant struct {
	direction     []float64
	step          float64
	ahead, behind Point   // behind is the origin for a one-sided difference
	next          float64 // the step to try next time
}

const (
	// leastLength is the length of a step, in standard errors. The relative error of a one-sided difference is about as
	// large, and that of a central one is its square. Where rounding error is large, its cube root is the length.
	leastLength = 1e-4
	// A step is kept unless it is this many times too long or too short, for a one-sided and for a central difference.
	looseFit, tightFit = 100, 5
	// maxBend is the largest ratio of the cubic to the quadratic term over a step. It limits the steps in a flat tail.
	maxBend = 0.01
	// maxChange is the largest factor between two trials of a step, and maxTrials limits those.
	maxChange, maxTrials = 1e3, 10
	// bracketed is the ratio of a step that is too long to one that is too short at which the latter must do.
	bracketed = 10
	// collinear is the part of its curvature that a real keeps, given the earlier ones, below which it gets a conjugate direction.
	collinear = 0.01
	// maxBases limits the sets of directions for one Hessian. Each resolves a condition number 10⁸ times larger.
	maxBases = 3
)

// Hessian stores in dst the Hessian at the origin, or NaN if the function is not finite around it.
func (d *Differences) Hessian(dst *mat.SymDense, near Neighbourhood, central bool) (err error) {
	x := near.Origin.X
	if !near.Origin.Finite() {
		vector.Fill(dst.RawSymmetric().Data, math.NaN())
		return nil
	}
	for bases := 1; ; bases++ {
		secants := make([]secant, len(x))
		directions, _ := conjugate(near.Ctx, d.hessian, len(x))
		for k := range secants {
			known := secant{direction: directions[k], step: leastLength * max(1, math.Abs(x[k]))}
			if bases == 1 && slices.Equal(d.x, x) {
				known = d.secants[k]
			} else if d.secants != nil {
				known.step = d.secants[k].next
			}
			if secants[k], err = near.secant(known, central); err != nil {
				return err
			}
		}
		hessian, inBasis, err := assemble(near.Ctx, secants)
		if err != nil {
			return err
		}
		dst.CopySym(hessian)
		if !vector.Finite(hessian.RawSymmetric().Data...) {
			return nil
		}
		d.hessian, d.x, d.secants = hessian, x, secants
		if !central || bases == maxBases {
			return nil
		}
		_, stillCollinear := conjugate(near.Ctx, inBasis, len(x))
		if !stillCollinear {
			return near.Ctx.Err()
		}
	}
}

// Last returns the latest Hessian, or nil.
func (d *Differences) Last() *mat.SymDense { return d.hessian }

// HessianVec stores in dst the product of the Hessian at the origin with v. It chooses its step by a Hessian nearby, which may be nil.
func (near Neighbourhood) HessianVec(dst, v []float64, nearby *mat.SymDense) error {
	size := floats.Norm(v, math.Inf(1))
	if size == 0 || !near.Origin.Finite() {
		vector.Fill(dst, 0*near.Origin.Value)
		return nil
	}
	s := secant{direction: vector.Scaled(1/size, v), step: leastLength}
	if nearby != nil {
		curvature := floats.Dot(s.direction, vector.Times(nearby, s.direction))
		if curvature > 0 {
			s.step /= math.Sqrt(curvature)
		}
	}
	s, err := near.secant(s, true)
	if err == nil {
		move, change := s.differences()
		floats.ScaleTo(dst, size*floats.Dot(s.direction, s.direction)/floats.Dot(move, s.direction), change)
	}
	return err
}

// secant returns s, whose points may not be known yet, with a step of the right length.
func (near Neighbourhood) secant(s secant, central bool) (_ secant, err error) {
	origin, fit := near.Origin, float64(looseFit)
	if central {
		fit = tightFit
	}
	target, first := max(leastLength, math.Cbrt(origin.Rounding)), s.step
	var short secant // the longest that is too short
	long, longest := math.Inf(1), near.longest(s.direction)
	for trial := 1; ; trial++ {
		if s.ahead.X == nil {
			s.step = min(s.step, longest)
			if s.ahead, err = near.At(vector.Added(origin.X, s.step, s.direction)); err != nil {
				return s, err
			}
			s.behind = origin
		}
		move := vector.Added(s.ahead.X, -1, origin.X)
		before, after := floats.Dot(move, origin.Gradient), floats.Dot(move, s.ahead.Gradient)
		quadratic, cubic := math.Abs(after-before)/2, math.Abs(s.ahead.Value-origin.Value-(before+after)/2)
		change := min(max(target/math.Sqrt(2*quadratic), 1/maxChange), maxChange)
		switch {
		case !s.ahead.Finite():
			long, change = s.step, 1/maxChange
		case cubic > maxBend*quadratic+origin.Rounding+s.ahead.Rounding+target*target/maxChange:
			long, change = s.step, min(change, 1.0/bracketed)
		case change < 1/fit:
			long = s.step
		case change > fit && s.step < longest:
			short = s
		default:
			s.next = min(s.step*change, longest)
			return near.completed(s, central)
		}
		if trial == maxTrials || long <= bracketed*short.step {
			if short.direction != nil {
				s = short
			}
			s.next = s.step
			if math.IsInf(long, 1) { // the function is constant
				s.next = first
			}
			return near.completed(s, central)
		}
		step := s.step * change
		if !(short.step < step && step < long) {
			step = math.Sqrt(short.step) * math.Sqrt(long)
		}
		s = secant{direction: s.direction, step: step}
	}
}

// completed adds to s the point behind the origin, if that is wanted and in the function's domain.
func (near Neighbourhood) completed(s secant, central bool) (secant, error) {
	if !central || !slices.Equal(s.behind.X, near.Origin.X) {
		return s, nil
	}
	behind, err := near.At(vector.Added(near.Origin.X, -s.step, s.direction))
	if err == nil && behind.Finite() {
		s.behind = behind
	}
	return s, err
}

// differences returns those of the reals, as they were rounded, and of the gradient.
func (s secant) differences() (move, change []float64) {
	return vector.Added(s.ahead.X, -1, s.behind.X), vector.Added(s.ahead.Gradient, -1, s.behind.Gradient)
}

// assemble returns the Hessian H from secants whose moves are the columns of an upper triangular D, and DᵀHD.
func assemble(ctx context.Context, secants []secant) (hessian, inBasis *mat.SymDense, err error) {
	n := len(secants)
	moves, changes := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for k, s := range secants {
		move, change := s.differences()
		moves.SetCol(k, vector.Scaled(1/move[k], move))
		changes.SetCol(k, vector.Scaled(1/move[k], change))
	}
	product, err := dense.Product(ctx, moves.T(), changes)
	if err != nil {
		return nil, nil, err
	}
	inBasis = symmetricPart(product)
	inverse := moves
	dense.InvertTriangle(dense.New(inverse.RawMatrix().Data, n, n).Until(ctx).Upper())
	if product, err = dense.Product(ctx, inBasis, inverse); err != nil {
		return nil, nil, err
	}
	if product, err = dense.Product(ctx, inverse.T(), product); err != nil {
		return nil, nil, err
	}
	return symmetricPart(product), inBasis, nil
}

func symmetricPart(a *mat.Dense) *mat.SymDense {
	s := mat.NewSymDense(a.RawMatrix().Rows, nil)
	for i := range s.SymmetricDim() {
		for j := range i + 1 {
			s.SetSym(i, j, (a.At(i, j)+a.At(j, i))/2)
		}
	}
	return s
}

// conjugate returns the unit vectors of order n, but each that is all but collinear with the earlier ones in the
// inner product h is made conjugate to them, by Gram–Schmidt. It reports whether any was. h may be nil.
func conjugate(ctx context.Context, h *mat.SymDense, n int) (directions [][]float64, changed bool) {
	var steps, images [][]float64 // orthonormal, and h times each
	for k := range n {
		unit := make([]float64, n)
		unit[k] = 1
		directions = append(directions, unit)
		if h == nil || ctx.Err() != nil {
			continue
		}
		step, image := slices.Clone(unit), mat.Col(nil, k, h)
		for j, earlier := range steps {
			floats.AddScaled(step, -images[j][k], earlier)
			floats.AddScaled(image, -images[j][k], images[j])
		}
		if math.Abs(image[k]) < collinear*h.At(k, k) {
			directions[k], changed = step, true
		}
		if image[k] > vector.Eps*math.Abs(h.At(k, k))*float64(n) {
			steps = append(steps, vector.Scaled(1/math.Sqrt(image[k]), step))
			images = append(images, vector.Scaled(1/math.Sqrt(image[k]), image))
		}
	}
	return directions, changed
}
