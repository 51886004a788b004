package objective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/internal/numeric/vector"
)

// Differenced is a Function, or a wrapper of one, whose Hessian may come from central differences of its gradient.
type Differenced interface {
	// OneSided returns the function with Hessians that cost half as much, and are good enough
	// for a search but not for a verdict. It returns nil if the Hessian is exact.
	OneSided() Function
}

// OneSided returns f.OneSided(), or nil if f has no such method.
func OneSided(f Function) Function {
	if d, ok := f.(Differenced); ok {
		return d.OneSided()
	}
	return nil
}

// Neighbourhood is a function near one point.
type Neighbourhood struct {
	Origin Point
	At     func(x []float64) (Point, error)
	// Kinds are those of the reals. If it is nil, they are locations.
	Kinds []Kind
}

// longest returns the step along a direction that moves no scale or bounded real by more than a small part of the
// way over which its map bends. Deep in a tail the function is level, and would not show a longer step to be too long.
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
		directions, _ := conjugate(d.hessian, len(x))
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
		hessian, inBasis := assemble(secants)
		if dst.CopySym(hessian); !vector.Finite(hessian.RawSymmetric().Data...) {
			return nil
		}
		d.hessian, d.x, d.secants = hessian, x, secants
		if _, collinear := conjugate(inBasis, len(x)); !central || !collinear || bases == maxBases {
			return nil
		}
	}
}

// Expect tells d a Hessian that is known by other means, from which it chooses its steps.
func (d *Differences) Expect(hessian mat.Symmetric) {
	*d = Differences{hessian: mat.NewSymDense(hessian.SymmetricDim(), nil)}
	d.hessian.CopySym(hessian)
}

// HessianVec stores in dst the product of the Hessian at the origin with v.
func (d *Differences) HessianVec(dst []float64, near Neighbourhood, v []float64) error {
	size := floats.Norm(v, math.Inf(1))
	if size == 0 || !near.Origin.Finite() {
		vector.Fill(dst, 0*near.Origin.Value)
		return nil
	}
	s := secant{direction: vector.Scaled(1/size, v), step: leastLength}
	if d.hessian != nil {
		if curvature := floats.Dot(s.direction, vector.Times(d.hessian, s.direction)); curvature > 0 {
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
			if s.next = s.step; math.IsInf(long, 1) { // the function is constant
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
func assemble(secants []secant) (hessian, inBasis *mat.SymDense) {
	n := len(secants)
	moves, changes := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for k, s := range secants {
		move, change := s.differences()
		moves.SetCol(k, vector.Scaled(1/move[k], move))
		changes.SetCol(k, vector.Scaled(1/move[k], change))
	}
	var product mat.Dense
	product.Mul(moves.T(), changes)
	inBasis = symmetricPart(&product)
	var inverse mat.TriDense
	_ = inverse.InverseTri(mat.NewTriDense(n, mat.Upper, moves.RawMatrix().Data)) // its diagonal is 1; the error is only the condition number
	product.Product(inverse.T(), inBasis, &inverse)
	return symmetricPart(&product), inBasis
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
func conjugate(h *mat.SymDense, n int) (directions [][]float64, changed bool) {
	var steps, images [][]float64 // orthonormal, and h times each
	for k := range n {
		unit := make([]float64, n)
		unit[k] = 1
		if directions = append(directions, unit); h == nil {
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
		if pivot := image[k]; pivot > vector.Eps*math.Abs(h.At(k, k))*float64(n) {
			steps, images = append(steps, vector.Scaled(1/math.Sqrt(pivot), step)), append(images, vector.Scaled(1/math.Sqrt(pivot), image))
		}
	}
	return directions, changed
}
