package sparse

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paramcook/paramcook/internal/numeric/dense"
	"github.com/paramcook/paramcook/internal/numeric/guard"
	"github.com/paramcook/paramcook/internal/numeric/memory"
)

// selectedInverse returns the entries of (L·Lᵀ)⁻¹ at the places of L, by the recurrence of
// Takahashi, Fagan and Chin (1973). For a supernode J with the rows R below it, and Y = L_RJ·L_JJ⁻¹,
//
//	S_RJ = −S_RR·Y,   S_JJ = L_JJ⁻ᵀ·L_JJ⁻¹ − Yᵀ·S_RJ.
func (f *Factor) selectedInverse(ctx context.Context) ([]float64, error) {
	inverse, err := guard.Zeros(ctx, f.entries)
	if err != nil {
		return nil, f.inverseTooLarge(err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var scratch []float64
	var offsets []int
	for k := len(f.nodes) - 1; k >= 0; k-- {
		node := &f.nodes[k]
		w, m := int(node.width), len(node.below)
		if node.updates >= 0 {
			if (k%checkEvery == 0 || m > fewRows) && ctx.Err() != nil {
				break
			}
			scratch = resized(scratch, m)
			f.invertListed(inverse, node, scratch)
			continue
		}
		if ctx.Err() != nil {
			break
		}
		if size := m*m + w*(m+w); size > cap(scratch) {
			if scratch, err = memory.UnclearedFloats(ctx, size+size/scratchGrowth); err != nil {
				return nil, f.inverseTooLarge(err)
			}
		}
		scratch, offsets = scratch[:cap(scratch)], resized(offsets, m)
		l, s := node.panel(f.values), node.panel(inverse)
		root, square := triangle(scratch[:w*w], l, w, w), dense.New(s[:w*w], w, w)
		dense.Copy(square, root)
		dense.InvertCholesky(square)
		for c := range w {
			if l[c*w+c] == 0 {
				s[c*w+c] = 0
			}
		}
		if m == 0 {
			continue
		}
		entries, ys := scratch[w*w:][:m*m], scratch[w*w+m*m:][:m*w]
		f.eachTarget(node, offsets, func(target *supernode, from, to int, offsets []int) {
			if ctx.Err() != nil {
				return
			}
			for r, offset := range offsets {
				row := entries[(from+r)*m+from:]
				for c, j := range node.below[from:min(to, from+r+1)] {
					row[c] = inverse[offset+int(j-target.first)]
				}
			}
		})
		copy(ys, l[w*w:])
		for r, i := range node.below {
			if f.unscale[i] == 0 { // a row that is left out may hold anything
				clear(ys[r*w:][:w])
			}
		}
		rr, y, below := dense.New(entries, m, m).Until(ctx), dense.New(ys, m, w).Until(ctx), dense.New(s[w*w:], m, w).Until(ctx)
		dense.Mirror(rr)
		dense.Solve(root.T(), y.T())
		dense.SubMul(below, rr, y)
		dense.SubMul(square.Lower().Until(ctx), y.T(), below)
	}
	return inverse, ctx.Err()
}

// Scratch memory for the inverse is larger than needed by one part in scratchGrowth, so that it is seldom replaced.
const scratchGrowth = 2

func (f *Factor) inverseTooLarge(refusal error) error {
	return fmt.Errorf("the selected inverse of a sparse matrix of order %d %w", len(f.order), refusal)
}

// invertListed is the step for a narrow supernode, one column at a time. y is scratch, with an entry for each row below.
func (f *Factor) invertListed(inverse []float64, node *supernode, y []float64) {
	w, l, s := int(node.width), node.panel(f.values), node.panel(inverse)
	below := s[w*w:]
	for c := w - 1; c >= 0; c-- {
		reciprocal, places := l[c*w+c], f.updates[node.updates:]
		if reciprocal == 0 {
			continue
		}
		for r, i := range node.below {
			if y[r] = 0; f.unscale[i] != 0 { // a row that is left out may hold anything
				y[r] = l[(w+r)*w+c] * reciprocal
			}
			var sum float64
			for k, place := range places[:r] {
				sum += float64(inverse[place] * y[k])
				below[k*w+c] -= float64(inverse[place] * y[r])
			}
			below[r*w+c], places = -sum-float64(inverse[places[r]]*y[r]), places[r+1:]
		}
		diagonal := reciprocal * reciprocal
		for a := c + 1; a < w; a++ { // the later rows of the supernode itself
			var sum float64
			for b := c + 1; b < w; b++ {
				sum += float64(s[max(a, b)*w+min(a, b)] * (l[b*w+c] * reciprocal))
			}
			own := l[a*w+c] * reciprocal
			for r, v := range y {
				sum += float64(below[r*w+a] * v)
				below[r*w+c] -= float64(below[r*w+a] * own)
			}
			s[a*w+c], diagonal = -sum, float64(diagonal)+float64(own*sum)
		}
		for r, v := range y {
			diagonal = float64(diagonal) - float64(v*below[r*w+c])
		}
		s[c*w+c] = diagonal
	}
}

// InverseOn returns the entries of the inverse at the places of a, which is the matrix that was factorised, and no Subset.
func (f *Factor) InverseOn(ctx context.Context, a *Symmetric) (*Symmetric, error) {
	inverse, err := f.inverse.Get(ctx, f.selectedInverse)
	if err != nil {
		return nil, err
	}
	s, err := a.pattern.MatrixContext(ctx)
	if err != nil {
		return nil, err
	}
	err = a.pattern.eachUntil(ctx, func(k, i, j int) {
		s.Values[k] = inverse[f.places[k]] * f.unscale[f.position[i]] * f.unscale[f.position[j]]
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

const (
	// fewTerms is the most terms of a vector whose pairs are looked up in the selected inverse.
	fewTerms = 16
	// leastLeft is the least part of its terms' sizes that their sum may be, to keep half its digits.
	leastLeft = 1e-8
)

// Norms returns √(vᵀ·A⁻¹·v) for each vector.
func (f *Factor) Norms(ctx context.Context, vectors []Vector) ([]float64, error) {
	columnOf := slices.Repeat([]int{-1}, f.size)
	for j, u := range f.unscale {
		if u != 0 {
			columnOf[f.rowOf[j]] = j
		}
	}
	norms, y := make([]float64, len(vectors)), make([]float64, len(f.order))
	var scaled Vector
	for k, v := range vectors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var largest float64
		scaled = scaled[:0]
		for _, t := range v {
			if j := columnOf[t.Index]; j >= 0 {
				scaled = append(scaled, Term{j, t.Value * f.unscale[j]})
				largest = max(largest, math.Abs(t.Value*f.unscale[j]))
			}
		}
		if norms[k] = largest; largest == 0 || largest-largest != 0 {
			continue
		}
		for i := range scaled {
			scaled[i].Value /= largest
		}
		square, ok := 0.0, len(vectors) > fewTerms && len(scaled) <= fewTerms // a few solutions cost less than the inverse
		if ok {
			inverse, err := f.inverse.Get(ctx, f.selectedInverse)
			if err != nil {
				return nil, err
			}
			square, ok = f.lookUp(inverse, scaled)
		}
		if !ok {
			square = f.substitute(ctx, scaled, y)
		}
		norms[k] *= math.Sqrt(square)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return norms, nil
}

// lookUp returns vᵀ·(L·Lᵀ)⁻¹·v if the selected inverse has all its terms, and they do not cancel.
func (f *Factor) lookUp(inverse []float64, v Vector) (sum float64, ok bool) {
	var size float64
	for _, a := range v {
		for _, b := range v {
			place := f.place(int32(a.Index), int32(b.Index))
			if place < 0 {
				return 0, false
			}
			term := float64(a.Value * b.Value * inverse[place])
			sum, size = sum+term, size+math.Abs(term)
		}
	}
	return sum, sum > leastLeft*size
}

// substitute returns ‖L⁻¹v‖². It visits only the supernodes above v's terms in the elimination tree. y is 0, and is left so.
// It stops early if ctx is done.
func (f *Factor) substitute(ctx context.Context, v Vector, y []float64) (sum float64) {
	reached := make(map[int32]bool)
	var nodes []int32
	for _, t := range v {
		y[t.Index] += t.Value
		for k := f.nodeOf[t.Index]; !reached[k]; {
			reached[k], nodes = true, append(nodes, k)
			if below := f.nodes[k].below; len(below) > 0 {
				k = f.nodeOf[below[0]]
			}
		}
	}
	slices.Sort(nodes)
	pace := guard.NewPace(ctx)
	for _, k := range nodes {
		node := &f.nodes[k]
		if pace.Stopped(len(node.panel(f.values))) {
			break
		}
		f.forward(node, y)
		own := y[node.first:][:node.width]
		sum += dot(own, own)
		clear(own)
	}
	return sum
}
