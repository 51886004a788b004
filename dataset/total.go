package dataset

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

var totalWords = strings.Split("total,totals,grand total,total général,sum,mean,average,summe,gesamt,gesamtergebnis,totaal,totale,somme,suma,итого,合計,合计,总计", ",")

func isTotalWord(cell []byte) bool {
	return slices.Contains(totalWords, strings.TrimRight(folded(string(cell)), ": "))
}

// leader returns the first cell of r that is not empty.
func leader(r *record) []byte {
	for _, cell := range r.fields {
		if len(cell) > 0 {
			return cell
		}
	}
	return nil
}

// totals watches for a last row that sums up the others, and would pass for data.
type totals struct {
	line               int
	leader             []byte
	earlier            [sampleRows + 1][]byte // the leaders of the first rows, and of the row before the last
	filled, mostFilled int                    // cells that are not empty: in the last row, and in any
	sums               []runningSum
}

// runningSum describes the numbers of a column before the last, under each decimal mark.
type runningSum struct {
	sum, largest, last number
	nonzero            int
}

// add takes row i, counted from 0, and its selected numbers.
func (t *totals) add(i int, r *record, numbers []number) {
	slot := &t.earlier[min(i, sampleRows)]
	*slot, t.leader = t.leader, append((*slot)[:0], leader(r)...) // the two swap their memory
	t.line, t.filled = r.line, 0
	for _, cell := range r.fields {
		t.filled += count(len(cell) > 0)
	}
	t.mostFilled = max(t.mostFilled, t.filled)
	for j, n := range numbers {
		s := &t.sums[j]
		for m, v := range s.last {
			s.sum[m] += v
			s.largest[m] = max(s.largest[m], math.Abs(v))
		}
		s.nonzero += count(s.last != number{})
		s.last = n
	}
}

// check refuses a last row that is called a total, or holds a sum that is unlikely to be chance.
func (t *totals) check(q *part) error {
	const otherwise = "to dataset.None if it is data"
	if q.opts.Footer == None {
		return nil
	}
	isLevel := slices.ContainsFunc(t.earlier[:], func(cell []byte) bool { return bytes.Equal(cell, t.leader) })
	if isTotalWord(t.leader) && !isLevel {
		return q.footerError(t.line, fmt.Errorf("line %d: the last row, %s, looks like a summary of the others", t.line, show(t.leader)), otherwise)
	}
	for i, s := range t.sums {
		m := q.numbers[i].mark
		enough := s.nonzero >= 10 || s.nonzero >= 3 && t.filled < t.mostFilled
		if last := math.Abs(s.last[m]); enough && last > 1.01*s.largest[m] && math.Abs(s.sum[m]/s.last[m]-1) < 1e-6 {
			return q.footerError(t.line, q.cellError(t.line, q.numbers[i].index, "the last value, %v, is the total of the others", s.last[m]), otherwise)
		}
	}
	return nil
}
