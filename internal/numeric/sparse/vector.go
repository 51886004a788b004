package sparse

// Vector lists the entries of a vector that are not 0. Those with the same index add up.
type Vector []Term

// Term is an entry of a Vector.
type Term struct {
	Index int
	Value float64
}

// Compress returns the entries of v that are not 0.
func Compress(v []float64) (terms Vector) {
	for i, value := range v {
		if value != 0 {
			terms = append(terms, Term{i, value})
		}
	}
	return terms
}

// Dense returns v as a vector of length n.
func (v Vector) Dense(n int) []float64 {
	dense := make([]float64, n)
	for _, t := range v {
		dense[t.Index] += t.Value
	}
	return dense
}

// Dot returns the inner product of v and w.
func (v Vector) Dot(w []float64) (sum float64) {
	for _, t := range v {
		sum += float64(t.Value * w[t.Index])
	}
	return sum
}
