package sparse

import (
	"math"
	"slices"
)

// selectedInverse returns the entries of (L·Lᵀ)⁻¹ at the places of L, by the recurrence of
// Takahashi, Fagan and Chin (1973). For a supernode J with the rows R below it, and Y = L_RJ·L_JJ⁻¹,
//
//	S_RJ = −S_RR·Y,   S_JJ = L_JJ⁻ᵀ·L_JJ⁻¹ − Yᵀ·S_RJ.
func (f *Factor) selectedInverse() []float64 {
	inverse, offsets := make([]float64, f.entries), make([]int, len(f.order))
	var memory []float64
	for k := len(f.nodes) - 1; k >= 0; k-- {
		node := &f.nodes[k]
		w, m, l, s := int(node.width), len(node.below), node.panel(f.values), node.panel(inverse)
		memory = slices.Grow(memory[:0], m*m+2*w*(m+w))[:m*m+2*w*(m+w)]
		rr, rest := memory[:m*m], memory[m*m:]
		yT, sT, back, cross := rest[:w*m], rest[w*m:][:w*m], rest[2*w*m:][:w*w], rest[2*w*m+w*w:]
		clear(back) // L_JJ⁻ᵀ
		for c := range w {
			row := back[c*w:][:w]
			row[c] = l[c*w+c]
			for r := c + 1; r < w; r++ {
				row[r] = -dot(row[c:r], l[r*w+c:]) * l[r*w+r]
			}
		}
		timesTransposed(s, back, back, w)
		if m == 0 {
			continue
		}
		f.eachTarget(node, offsets, func(target *supernode, from, to int, offsets []int) {
			for r, offset := range offsets {
				for c, j := range node.below[from:min(to, from+r+1)] {
					v := inverse[offset+int(j-target.first)]
					rr[(from+r)*m+from+c], rr[(from+c)*m+from+r] = v, v
				}
			}
		})
		timesTransposed(yT, back, l[w*w:], w)
		for r, i := range node.below {
			for c := 0; c < w && f.unscale[i] == 0; c++ { // a row that is left out may hold anything
				yT[c*m+r] = 0
			}
		}
		timesTransposed(sT, yT, rr, m)
		timesTransposed(cross, yT, sT, m)
		for c := range w {
			for r := range w {
				s[r*w+c] += cross[r*w+c]
			}
			for r := range m {
				s[(w+r)*w+c] = -sT[c*m+r]
			}
		}
	}
	return inverse
}

// InverseOn returns the entries of the inverse at the places of a, which is the matrix that was factorised, and no Subset.
func (f *Factor) InverseOn(a *Symmetric) *Symmetric {
	s, inverse := a.pattern.Matrix(), f.inverse()
	a.pattern.each(func(k, i, j int) {
		s.Values[k] = inverse[f.places[k]] * f.unscale[f.position[i]] * f.unscale[f.position[j]]
	})
	return s
}

const (
	// fewTerms is the most terms of a vector whose pairs are looked up in the selected inverse.
	fewTerms = 16
	// leastLeft is the least part of its terms' sizes that their sum may be, to keep half its digits.
	leastLeft = 1e-8
)

// Norms returns √(vᵀ·A⁻¹·v) for each vector.
func (f *Factor) Norms(vectors []Vector) []float64 {
	columnOf := slices.Repeat([]int{-1}, f.size)
	for j, u := range f.unscale {
		if u != 0 {
			columnOf[f.rowOf[j]] = j
		}
	}
	norms, y := make([]float64, len(vectors)), make([]float64, len(f.order))
	var scaled Vector
	for k, v := range vectors {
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
			square, ok = f.lookUp(scaled)
		}
		if !ok {
			square = f.substitute(scaled, y)
		}
		norms[k] *= math.Sqrt(square)
	}
	return norms
}

// lookUp returns vᵀ·(L·Lᵀ)⁻¹·v if the selected inverse has all its terms, and they do not cancel.
func (f *Factor) lookUp(v Vector) (sum float64, ok bool) {
	var size float64
	for _, a := range v {
		for _, b := range v {
			place := f.place(int32(a.Index), int32(b.Index))
			if place < 0 {
				return 0, false
			}
			term := float64(a.Value * b.Value * f.inverse()[place])
			sum, size = sum+term, size+math.Abs(term)
		}
	}
	return sum, sum > leastLeft*size
}

// substitute returns ‖L⁻¹v‖². It visits only the supernodes above v's terms in the elimination tree. y is 0, and is left so.
func (f *Factor) substitute(v Vector, y []float64) (sum float64) {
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
	for _, k := range nodes {
		node := &f.nodes[k]
		f.forward(node, y)
		own := y[node.first:][:node.width]
		sum += dot(own, own)
		clear(own)
	}
	return sum
}
