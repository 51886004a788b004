package sparse

import (
	"context"
	"slices"
)

const (
	// A vertex is put last if its degree is above crowded, and overMedian times the median. Minimum
	// degree would leave it to the end anyway, after updating it for each of its neighbours.
	crowded, overMedian = 100, 10
	// checkEvery is the number of cheap steps between two looks at a context.
	checkEvery = 256
)

// neighbours returns the graph of a pattern.
func (p *Pattern) neighbours(ctx context.Context) ([][]int32, error) {
	degrees := make([]int, p.order())
	err := p.eachUntil(ctx, func(_, i, j int) {
		if i != j {
			degrees[i]++
			degrees[j]++
		}
	})
	if err != nil {
		return nil, err
	}
	graph, memory := make([][]int32, p.order()), make([]int32, 2*(len(p.rows)-p.order()))
	for i, degree := range degrees {
		graph[i], memory = memory[:0:degree], memory[degree:]
	}
	return graph, p.eachUntil(ctx, func(_, i, j int) {
		if i != j {
			graph[i], graph[j] = append(graph[i], int32(j)), append(graph[j], int32(i))
		}
	})
}

// fillReducingOrder returns an order in which to eliminate the vertices of a graph, which it overwrites.
// It orders the crowded vertices after the others, among themselves.
func fillReducingOrder(ctx context.Context, graph [][]int32) ([]int32, error) {
	m := newMinimumDegree(graph)
	open, late := make([]int32, len(graph)), make([]bool, len(graph))
	for i := range open {
		open[i] = int32(i)
	}
	for len(open) > 0 {
		degrees := make([]int, len(open))
		for k, i := range open {
			degrees[k] = len(graph[i])
		}
		slices.Sort(degrees)
		for _, i := range open {
			late[i] = len(graph[i]) > max(crowded, overMedian*degrees[len(open)/2])
		}
		var now, later []int32
		for _, i := range open {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if graph[i] = slices.DeleteFunc(graph[i], func(j int32) bool { return late[j] != late[i] }); late[i] {
				later = append(later, i)
			} else {
				now = append(now, i)
			}
		}
		if err := m.run(ctx, now); err != nil {
			return nil, err
		}
		open = later
	}
	return m.order, nil
}

// minimumDegree is the approximate minimum degree method of Amestoy, Davis and Duff (1996). An
// eliminated vertex becomes an element, which stands for the clique of its neighbours, and
// variables with the same neighbours are merged.
type minimumDegree struct {
	variables [][]int32 // next to each variable, or in each element; nil for an element that has been absorbed
	elements  [][]int32 // next to each variable
	merged    [][]int32 // into each variable
	weight    []int     // the number of vertices that a variable stands for; 0 once it is merged or eliminated
	degree    []int     // of a variable; for an element, the weight of its variables

	buckets [][]int32 // the variables of each degree, among stale entries
	stamp   []int32   // the last pivot, plus 1, whose clique a variable was in or an element touched
	outside []int     // the weight of an element's variables outside that clique
	order   []int32
}

func newMinimumDegree(graph [][]int32) *minimumDegree {
	n := len(graph)
	return &minimumDegree{
		variables: graph, elements: make([][]int32, n), merged: make([][]int32, n), buckets: make([][]int32, n),
		weight: slices.Repeat([]int{1}, n), degree: make([]int, n), stamp: make([]int32, n), outside: make([]int, n),
	}
}

// run orders some vertices, which have no other neighbours.
func (m *minimumDegree) run(ctx context.Context, vertices []int32) error {
	for _, i := range slices.Backward(vertices) {
		m.queue(i, len(m.variables[i]))
	}
	for end, least := len(m.order)+len(vertices), 0; len(m.order) < end; {
		if err := ctx.Err(); err != nil {
			return err
		}
		bucket := m.buckets[least]
		if len(bucket) == 0 {
			least++
			continue
		}
		pivot := bucket[len(bucket)-1]
		if m.buckets[least] = bucket[:len(bucket)-1]; m.weight[pivot] == 0 || m.degree[pivot] != least {
			continue
		}
		for _, i := range m.eliminate(pivot, end) {
			least = min(least, m.degree[i])
		}
	}
	return nil
}

func (m *minimumDegree) queue(i int32, degree int) {
	m.degree[i], m.buckets[degree] = degree, append(m.buckets[degree], i)
}

func (m *minimumDegree) number(i int32) {
	m.order, m.weight[i] = append(append(m.order, i), m.merged[i]...), 0
}

// eliminate turns the pivot into an element, and returns its variables. end is the final length of the order.
func (m *minimumDegree) eliminate(pivot int32, end int) (clique []int32) {
	m.number(pivot)
	stamp := pivot + 1
	for _, e := range append(m.elements[pivot], pivot) {
		for _, i := range m.variables[e] {
			if m.weight[i] > 0 && m.stamp[i] != stamp {
				m.stamp[i], clique = stamp, append(clique, i)
			}
		}
		m.variables[e] = nil
	}
	for _, i := range clique {
		for _, e := range m.elements[i] {
			if m.stamp[e] != stamp {
				m.stamp[e], m.outside[e] = stamp, m.degree[e]
			}
			m.outside[e] -= m.weight[i]
		}
	}

	for _, i := range clique {
		m.elements[i] = slices.DeleteFunc(m.elements[i], func(e int32) bool { return m.variables[e] == nil || m.outside[e] == 0 })
		m.variables[i] = slices.DeleteFunc(m.variables[i], func(j int32) bool { return m.weight[j] == 0 || m.stamp[j] == stamp })
		if len(m.elements[i])+len(m.variables[i]) == 0 { // it adds no fill
			m.number(i)
		}
	}
	m.mergeTwins(clique)
	clique = slices.DeleteFunc(clique, func(i int32) bool { return m.weight[i] == 0 })
	m.variables[pivot], m.degree[pivot] = clique, 0
	for _, i := range clique {
		m.degree[pivot] += m.weight[i]
	}
	for _, i := range clique {
		beyond := 0 // a bound on the weight of its neighbours outside the clique
		for _, e := range m.elements[i] {
			beyond += m.outside[e]
		}
		for _, j := range m.variables[i] {
			beyond += m.weight[j]
		}
		m.elements[i] = append(m.elements[i], pivot)
		m.queue(i, min(min(beyond, m.degree[i])+m.degree[pivot], end-len(m.order))-m.weight[i])
	}
	return clique
}

// mergeTwins merges the variables of a clique that have the same neighbours.
func (m *minimumDegree) mergeTwins(clique []int32) {
	if len(clique) < 2 {
		return
	}
	first := make(map[uint64]int32, len(clique)) // by a hash of the neighbours
	for _, i := range clique {
		var hash uint64
		for _, list := range [][]int32{m.elements[i], m.variables[i]} {
			for _, j := range list {
				hash += uint64(j) * uint64(j+1)
			}
		}
		if j, seen := first[hash]; !seen || m.weight[j] == 0 {
			first[hash] = i
		} else if m.weight[i] > 0 && slices.Equal(m.elements[i], m.elements[j]) && sameSet(m.variables[i], m.variables[j]) {
			m.merged[j] = append(append(m.merged[j], i), m.merged[i]...)
			m.weight[j], m.weight[i] = m.weight[j]+m.weight[i], 0
		}
	}
}

func sameSet(a, b []int32) bool {
	slices.Sort(a)
	slices.Sort(b)
	return slices.Equal(a, b)
}
